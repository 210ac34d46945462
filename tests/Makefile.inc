COMMAND_TESTS = \
	tests/tools/advice.test \
	tests/formats/bitmaps.test \
	tests/formats/fax.test \
	tests/tools/files.test \
	tests/tools/folders.test \
	tests/fuzz/corpus.test \
	tests/kernels/harness.test \
	tests/formats/jbig.test \
	tests/tools/live.test \
	tests/formats/ljpeg.test \
	tests/formats/locators.test \
	tests/formats/metadata.test \
	tests/formats/netpbm.test \
	tests/tools/originals.test \
	tests/tools/parts.test \
	tests/formats/png.test \
	tests/formats/salvage.test \
	tests/formats/science.test \
	tests/scripts.test \
	tests/formats/tiff.test

# These take longest, so they start first and the others fill the remaining cores.
LONG_TESTS = \
	tests/properties.test \
	tests/unit.test \
	tests/tools/scale.test \
	tests/tools/removal.test \
	tests/tools/memory.test \
	tests/golden.test \
	tests/methods/dct.test \
	tests/methods/choice.test \
	tests/methods/ycbcr.test \
	tests/kernels/kernels.test \
	tests/tools/info.test \
	tests/library.test \
	tests/tools/usage.test

EXTRA_DIST += $(COMMAND_TESTS) $(LONG_TESTS) tests/common.sh tests/tools/leaks.supp \
	tests/fuzz/corpus.tar.gz tests/fuzz/make-seeds tests/golden tests/golden-types tests/golden-groups \
	tests/golden-keys tests/golden-originals tests/programs/failing_malloc.c tests/releases \
	tests/formats/make_tiff.py tests/formats/matrix.py tests/formats/science.py tests/formats/typed_tiff.py \
	tests/check_links.py tests/programs/faulty_disk.c tests/tools/kill_at_random.py tests/tools/trees.sh

# These need only the library, so that scripts/portability can build them for other machines.
check_PROGRAMS += tests/digest
tests_digest_SOURCES = tests/programs/digest.c
tests_digest_LDADD = $(CODEC_INTERNALS)

check_PROGRAMS += tests/check-kernels
tests_check_kernels_SOURCES = \
	tests/jpeg_model.c \
	tests/jpeg_model.h \
	tests/kernels/arithmetic.c \
	tests/kernels/bits.h \
	tests/kernels/dct.c \
	tests/kernels/entropy.c \
	tests/kernels/faulty.c \
	tests/kernels/fax.c \
	tests/kernels/guard.c \
	tests/kernels/guard.h \
	tests/kernels/harness.h \
	tests/kernels/input.c \
	tests/kernels/ljpeg.c \
	tests/kernels/main.c \
	tests/kernels/memory.c \
	tests/kernels/plane.c \
	tests/kernels/trial.c \
	tests/kernels/wave.c \
	tests/kernels/ycbcr.c \
	tests/patterns.c \
	tests/patterns.h
tests_check_kernels_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests
tests_check_kernels_LDADD = $(CODEC_INTERNALS)

if HAVE_CHECK
check_PROGRAMS += tests/unit
tests_unit_SOURCES = \
	tests/container/bound.c \
	tests/container/chunk_parser.c \
	tests/container/crop.c \
	tests/container/decoder.c \
	tests/container/decoder_pipeline.c \
	tests/container/encoder.c \
	tests/container/forge.c \
	tests/container/forge.h \
	tests/container/group.c \
	tests/container/metadata.c \
	tests/container/palette.c \
	tests/container/progress.c \
	tests/container/recipe_queue.c \
	tests/container/reference_image.c \
	tests/container/salvage.c \
	tests/container/strip.c \
	tests/container/strip_locator.c \
	tests/container/subject.c \
	tests/container/subject.h \
	tests/container/wide_strip.c \
	tests/container/ycbcr_strip.c \
	tests/core/buffer.c \
	tests/core/bytes.c \
	tests/core/cgroup.c \
	tests/core/cpu.c \
	tests/core/error.c \
	tests/core/pool.c \
	tests/core/pool_fork.c \
	tests/core/thread.c \
	tests/core/version.c \
	tests/entropy/bitstring.c \
	tests/entropy/category.c \
	tests/entropy/coders.c \
	tests/entropy/golomb.c \
	tests/entropy/huffman.c \
	tests/entropy/logistic.c \
	tests/formats/spacing.c \
	tests/formats/tiff_writer.c \
	tests/io/io_support.h \
	tests/io/reader.c \
	tests/io/writer.c \
	tests/jpeg_model.c \
	tests/jpeg_model.h \
	tests/main.c \
	tests/methods/bilevel.c \
	tests/methods/bitplane.c \
	tests/methods/dpcm.c \
	tests/methods/fax.c \
	tests/methods/levels.c \
	tests/methods/ljpeg.c \
	tests/methods/parse.c \
	tests/methods/plane_stats.c \
	tests/methods/presets.c \
	tests/methods/recall.c \
	tests/methods/registry.c \
	tests/methods/strategy.c \
	tests/patterns.c \
	tests/patterns.h \
	tests/recipe/bmp_rle.c \
	tests/recipe/deflate.c \
	tests/recipe/deflate_predictor.c \
	tests/recipe/fax.c \
	tests/recipe/ljpeg.c \
	tests/recipe/lzw.c \
	tests/recipe/packbits.c \
	tests/recipe/repack.c \
	tests/recipe/repack.h \
	tests/recipe/repacker.c \
	tests/recipe/streams.c \
	tests/recipe/streams.h \
	tests/recipe/builder.c \
	tests/recipe/other_bytes.c \
	tests/recipe/render.c \
	tests/support.c \
	tests/support.h
tests_unit_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests $(CHECK_CFLAGS) $(TIFF_CFLAGS)
# Check's macros convert between signed and unsigned freely.
tests_unit_CFLAGS = $(AM_CFLAGS) -Wno-conversion -Wno-sign-conversion
tests_unit_LDADD = $(IO_INTERNALS) $(CHECK_LIBS) -lz -lm

FUZZ_FILES = tests/fuzz/container.c tests/fuzz/formats.c tests/fuzz/fuzz.h tests/fuzz/method.c \
	tests/fuzz/packing.c tests/fuzz/recipe.c tests/fuzz/targets.c tests/recipe/repack.c
check_PROGRAMS += tests/replay
tests_replay_SOURCES = $(FUZZ_FILES) tests/fuzz/replay.c
tests_replay_LDADD = $(IO_INTERNALS)
tests_replay_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests

# For scripts/fuzz, which builds with clang.
EXTRA_PROGRAMS = tests/fuzzer
tests_fuzzer_SOURCES = $(FUZZ_FILES)
tests_fuzzer_CPPFLAGS = $(tests_replay_CPPFLAGS)
tests_fuzzer_LDADD = $(IO_INTERNALS)
tests_fuzzer_LDFLAGS = -fsanitize=fuzzer

# Installing relinks a library where it lies, so it is done before any test runs.
check_DATA = tests/installed.stamp
tests/installed.stamp: $(bin_PROGRAMS) $(lib_LTLIBRARIES) $(HEADERS) $(nobase_dist_doc_DATA) \
		$(dist_pkgdata_DATA) $(dist_mime_DATA) $(pkgconfig_DATA) data/completion.bash
	$(AM_V_GEN)rm -rf tests/installed && $(MKDIR_P) tests && \
	$(MAKE) $(AM_MAKEFLAGS) install-exec-am install-data-am \
		DESTDIR='$(abs_builddir)/tests/installed' >$@.tmp 2>&1 && mv $@.tmp $@

clean-local:
	rm -rf tests/installed tests/installed.stamp*

TESTS = $(LONG_TESTS) $(COMMAND_TESTS)
else
check-local:
	@echo "The tests need Check and libtiff; scripts/test installs them." >&2; exit 1
endif

TEST_LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
TEST_LOG_COMPILER = bash
AM_TESTS_ENVIRONMENT = export SOURCE='$(abs_srcdir)' BUILD='$(abs_builddir)' CC='$(CC)' \
	CFLAGS='$(CFLAGS)' MAKE='$(MAKE)';
