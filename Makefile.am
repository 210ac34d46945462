ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -include config.h -I$(srcdir)/include -I$(srcdir)/src $(ZSTD_CFLAGS) $(XXHASH_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -fvisibility=hidden $(WARNING_CFLAGS)
@APPEND_FLOAT_CFLAGS@

# Compile each file once: the static library is made of the same objects as the shared one.
AM_LIBTOOLFLAGS = --tag=disable-static

include_HEADERS = include/llim.h
pkgconfig_DATA = llim.pc
dist_man_MANS = man/llim.3 man/llim.5
# They keep their folder, so that their links work.
nobase_dist_doc_DATA = README.md LICENSE NEWS SECURITY.md CONTRIBUTING.md \
	docs/architecture.md docs/archives.md docs/benchmarks.md docs/browser.md docs/format.md \
	docs/formats.md docs/glossary.md docs/installing.md docs/library.md docs/library-io.md \
	docs/methods.md docs/packings.md docs/plug-ins.md docs/python.md docs/recipes.md \
	docs/archive.svg docs/photo.svg docs/scan.svg docs/viewer.png
dist_pkgdata_DATA = data/llim.magic
mimedir = $(datadir)/mime/packages
dist_mime_DATA = data/llim.xml
EXTRA_DIST = debian scripts testimages data/completion.bash bench/archive bench/commands bench/folders \
	bench/exactness bench/originals bench/python bench/scale \
	.ci/run .github/workflows/ci.yml .clang-format .clang-tidy .shellcheckrc
check_PROGRAMS =

include src/Makefile.inc
include bindings/Makefile.inc

if COMMANDS
dist_man_MANS += man/llim-io.3 man/img-encode.1 man/img-decode.1 man/img-convert.1 man/img-info.1 \
	man/pnmtollim.1 man/llimtopnm.1

# bash-completion loads a file that has the command's name.
completiondir = $(datadir)/bash-completion/completions

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(completiondir)'
	for name in $(bin_PROGRAMS); do \
		$(INSTALL_DATA) $(srcdir)/data/completion.bash '$(DESTDIR)$(completiondir)'/$$name || exit; \
	done

uninstall-local:
	for name in $(bin_PROGRAMS); do rm -f '$(DESTDIR)$(completiondir)'/$$name; done

include bench/Makefile.inc
endif

include tests/Makefile.inc
