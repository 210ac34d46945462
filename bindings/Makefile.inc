EXTRA_DIST += bindings/tests bindings/gdk-pixbuf/llim.thumbnailer \
	bindings/python/examples bindings/python/llim bindings/python/pyproject.toml \
	bindings/python/setup.py \
	bindings/wasm/.npmrc bindings/wasm/bundle.js bindings/wasm/eslint.config.js bindings/wasm/module.c \
	bindings/wasm/module.mk bindings/wasm/package.json bindings/wasm/package-lock.json \
	bindings/wasm/port bindings/wasm/src bindings/wasm/tests bindings/wasm/tsconfig.json \
	bindings/wasm/viewer.html

PLUG_IN_LDFLAGS = -module -avoid-version -shared -no-undefined

if WITH_HDF5
hdf5plugin_LTLIBRARIES = libh5llim.la
libh5llim_la_SOURCES = bindings/hdf5/chunk.c bindings/hdf5/chunk.h bindings/hdf5/filter.c
libh5llim_la_CPPFLAGS = $(AM_CPPFLAGS) $(HDF5_CFLAGS)
libh5llim_la_LIBADD = libllim.la $(HDF5_LIBS)
libh5llim_la_LDFLAGS = $(PLUG_IN_LDFLAGS)
endif

if WITH_PIXBUF
pixbufloaderdir = $(libdir)/gdk-pixbuf-2.0/$(PIXBUF_VERSION)/loaders
pixbufloader_LTLIBRARIES = libpixbufloader-llim.la
libpixbufloader_llim_la_SOURCES = \
	bindings/gdk-pixbuf/display.c bindings/gdk-pixbuf/display.h bindings/gdk-pixbuf/loader.c
libpixbufloader_llim_la_CPPFLAGS = $(AM_CPPFLAGS) $(PIXBUF_CFLAGS)
libpixbufloader_llim_la_LIBADD = libllim.la $(PIXBUF_LIBS) -lm
libpixbufloader_llim_la_LDFLAGS = $(PLUG_IN_LDFLAGS)
thumbnailerdir = $(datadir)/thumbnailers
thumbnailer_DATA = bindings/gdk-pixbuf/llim.thumbnailer
endif

# Libtool links a plug-in again as it installs it, against the installed libllim. Automake would
# drop its own rules for a target that it could see here.
INSTALL_PLUG_INS = install-hdf5pluginLTLIBRARIES install-pixbufloaderLTLIBRARIES
$(INSTALL_PLUG_INS): install-libLTLIBRARIES
