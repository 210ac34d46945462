# Kernels: each of these files is compiled once for every target (see core/cpu.h).
KERNEL_FILES = \
	src/container/checksum_kernels.c \
	src/core/plane_kernels.c \
	src/entropy/category_kernels.c \
	src/entropy/frequencies_kernels.c \
	src/methods/bilevel/context_kernels.c \
	src/methods/bilevel/glyph_kernels.c \
	src/methods/fax/decode_kernels.c \
	src/methods/fax/encode_kernels.c \
	src/methods/ljpeg/predict_kernels.c \
	src/methods/neural/neural_kernels.c \
	src/methods/screen/screen_kernels.c \
	src/methods/wave/recall_kernels.c \
	src/methods/wave/wave_kernels.c

KERNEL_LIBS = libscalar.la libportable.la
libscalar_la_SOURCES = $(KERNEL_FILES)
libscalar_la_CFLAGS = $(AM_CFLAGS) $(SCALAR_CFLAGS) -DKERNEL_TARGET=scalar -DKERNEL_SCALAR
libportable_la_SOURCES = $(KERNEL_FILES)
libportable_la_CFLAGS = $(AM_CFLAGS) $(VECTOR_CFLAGS) -DKERNEL_TARGET=portable
if X86_KERNELS
KERNEL_LIBS += libavx2.la libavx512.la
libavx2_la_SOURCES = $(KERNEL_FILES)
libavx2_la_CFLAGS = $(AM_CFLAGS) $(VECTOR_CFLAGS) $(AVX2_CFLAGS) -DKERNEL_TARGET=avx2
libavx512_la_SOURCES = $(KERNEL_FILES)
libavx512_la_CFLAGS = $(AM_CFLAGS) $(VECTOR_CFLAGS) $(AVX512_CFLAGS) -DKERNEL_TARGET=avx512
endif

noinst_LTLIBRARIES = $(KERNEL_LIBS) libcodec.la

# libllim. The commands and tests link libcodec, which is the same code with nothing hidden.
libcodec_la_SOURCES = \
	src/core/buffer.c \
	src/core/buffer.h \
	src/core/bytes.h \
	src/core/cgroup.c \
	src/core/cgroup.h \
	src/core/compiler.h \
	src/core/cpu.c \
	src/core/cpu.h \
	src/core/error.c \
	src/core/error.h \
	src/core/floats.h \
	src/core/image.c \
	src/core/image.h \
	src/core/lanes.h \
	src/core/lanes/avx2.h \
	src/core/lanes/avx512.h \
	src/core/lanes/generic.h \
	src/core/lanes/neon.h \
	src/core/lanes/shuffles.c \
	src/core/lanes/shuffles.h \
	src/core/lanes/x86.h \
	src/core/number_set.c \
	src/core/number_set.h \
	src/core/plane.c \
	src/core/plane.h \
	src/core/pool.c \
	src/core/pool.h \
	src/core/thread.c \
	src/core/thread.h \
	src/core/version.c \
	src/core/workspace.c \
	src/core/workspace.h \
	src/entropy/binary.c \
	src/entropy/binary.h \
	src/entropy/bitio.h \
	src/entropy/bitstring.c \
	src/entropy/bitstring.h \
	src/entropy/category.c \
	src/entropy/category.h \
	src/entropy/codebook.c \
	src/entropy/codebook.h \
	src/entropy/coders/adaptive_huffman.c \
	src/entropy/coders/arithmetic.c \
	src/entropy/coders/coder.h \
	src/entropy/coders/extended_huffman.c \
	src/entropy/coders/huffman.c \
	src/entropy/coders/lz78.c \
	src/entropy/coders/lzw.c \
	src/entropy/coders/rice.c \
	src/entropy/coders/rle.c \
	src/entropy/coders/shannon_fano.c \
	src/entropy/frequencies.c \
	src/entropy/frequencies.h \
	src/entropy/golomb.c \
	src/entropy/golomb.h \
	src/entropy/golomb_code.h \
	src/entropy/huffman.c \
	src/entropy/huffman.h \
	src/entropy/lane_rans.h \
	src/entropy/lane_rice.h \
	src/entropy/lane_stacks.h \
	src/entropy/logistic.c \
	src/entropy/logistic.h \
	src/entropy/mixer.h \
	src/entropy/phrases.h \
	src/entropy/prefix.c \
	src/entropy/prefix.h \
	src/entropy/rle.c \
	src/entropy/rle.h \
	src/methods/bilevel/canvas.h \
	src/methods/bilevel/clusters.c \
	src/methods/bilevel/clusters.h \
	src/methods/bilevel/context.c \
	src/methods/bilevel/context.h \
	src/methods/bilevel/glyph.c \
	src/methods/bilevel/glyph.h \
	src/methods/bilevel/guide.c \
	src/methods/bilevel/guide.h \
	src/methods/bilevel/layout.c \
	src/methods/bilevel/layout.h \
	src/methods/bilevel/screening.c \
	src/methods/bilevel/screening.h \
	src/methods/bilevel/shapes.c \
	src/methods/bilevel/shapes.h \
	src/methods/bilevel/typeset.c \
	src/methods/bitplane/bitplane.c \
	src/methods/bitplane/slice.c \
	src/methods/bitplane/slice.h \
	src/methods/bitplane/template.c \
	src/methods/bitplane/template.h \
	src/methods/block.c \
	src/methods/block.h \
	src/methods/dpcm/dpcm.c \
	src/methods/dpcm/residuals.c \
	src/methods/dpcm/residuals.h \
	src/methods/fax/codes.c \
	src/methods/fax/codes.h \
	src/methods/fax/fax.c \
	src/methods/fax/rows.c \
	src/methods/fax/rows.h \
	src/methods/ljpeg/ljpeg.c \
	src/methods/ljpeg/predict.h \
	src/methods/lz.c \
	src/methods/method.h \
	src/methods/neural/batch.h \
	src/methods/neural/forecast.h \
	src/methods/neural/front.h \
	src/methods/neural/guesses.h \
	src/methods/neural/inputs.h \
	src/methods/neural/mixture.h \
	src/methods/neural/network.h \
	src/methods/neural/neural.c \
	src/methods/neural/neural.h \
	src/methods/neural/regression.h \
	src/methods/parse.c \
	src/methods/registry.c \
	src/methods/screen/screen.c \
	src/methods/screen/screen.h \
	src/methods/stored.c \
	src/methods/stored.h \
	src/methods/strategy.c \
	src/methods/strategy.h \
	src/methods/survey.c \
	src/methods/survey.h \
	src/methods/value_map.c \
	src/methods/value_map.h \
	src/methods/wave/grid.h \
	src/methods/wave/model.h \
	src/methods/wave/recall.c \
	src/methods/wave/recall.h \
	src/methods/wave/ripple_model.h \
	src/methods/wave/tiles.h \
	src/methods/wave/wave.c \
	src/methods/wave/wave.h \
	src/methods/wave/wave_model.h \
	src/container/checksum.h \
	src/container/chunk.c \
	src/container/chunk.h \
	src/container/crop.c \
	src/container/crop.h \
	src/container/decoder.c \
	src/container/decoder.h \
	src/container/delivery.c \
	src/container/directory.c \
	src/container/directory.h \
	src/container/encoder.c \
	src/container/finder.c \
	src/container/finder.h \
	src/container/header.c \
	src/container/header.h \
	src/container/history.c \
	src/container/history.h \
	src/container/index.c \
	src/container/index.h \
	src/container/metadata.c \
	src/container/metadata.h \
	src/container/salvage.c \
	src/container/salvage.h \
	src/container/scanner.c \
	src/container/scanner.h \
	src/container/sieve.c \
	src/container/sieve.h \
	src/container/source.c \
	src/container/source.h \
	src/container/strip.c \
	src/container/strip.h
libcodec_la_LIBADD = $(KERNEL_LIBS) $(ZSTD_LIBS) -lm

lib_LTLIBRARIES = libllim.la
libllim_la_SOURCES =
libllim_la_LIBTOOLFLAGS =
libllim_la_LIBADD = libcodec.la
libllim_la_LDFLAGS = -version-info 1:0:0 -no-undefined
EXTRA_libllim_la_DEPENDENCIES = src/libllim.map
EXTRA_DIST += src/libllim.map
if VERSION_SCRIPT
libllim_la_LDFLAGS += -Wl,--version-script=$(srcdir)/src/libllim.map
endif

if COMMANDS
noinst_LTLIBRARIES += libformats.la libtools.la

libformats_la_SOURCES = \
	src/formats/bitmaps.c \
	src/formats/bitmaps.h \
	src/formats/fax/fax.h \
	src/formats/fax/page.c \
	src/formats/fax/page.h \
	src/formats/fax/reader.c \
	src/formats/fax/writer.c \
	src/formats/foreign.c \
	src/formats/foreign.h \
	src/formats/input.c \
	src/formats/input.h \
	src/formats/items.c \
	src/formats/items.h \
	src/formats/ljpeg/frame.c \
	src/formats/ljpeg/frame.h \
	src/formats/ljpeg/ljpeg.h \
	src/formats/ljpeg/reader.c \
	src/formats/ljpeg/restarts.c \
	src/formats/ljpeg/restarts.h \
	src/formats/ljpeg/segments.c \
	src/formats/ljpeg/segments.h \
	src/formats/ljpeg/writer.c \
	src/formats/losses.c \
	src/formats/losses.h \
	src/formats/netpbm/header.c \
	src/formats/netpbm/header.h \
	src/formats/netpbm/library.c \
	src/formats/netpbm/library.h \
	src/formats/netpbm/netpbm.h \
	src/formats/netpbm/plain.c \
	src/formats/netpbm/plain.h \
	src/formats/netpbm/raw.c \
	src/formats/netpbm/raw.h \
	src/formats/netpbm/reader.c \
	src/formats/netpbm/spacing.c \
	src/formats/netpbm/spacing.h \
	src/formats/netpbm/text.h \
	src/formats/netpbm/writer.c \
	src/formats/output.c \
	src/formats/output.h \
	src/formats/png/chunks.c \
	src/formats/png/chunks.h \
	src/formats/png/png.h \
	src/formats/png/reader.c \
	src/formats/png/stream.c \
	src/formats/png/stream.h \
	src/formats/png/writer.c \
	src/formats/properties.c \
	src/formats/properties.h \
	src/formats/reader.c \
	src/formats/reader.h \
	src/formats/samples.c \
	src/formats/samples.h \
	src/formats/settings.h \
	src/formats/table.c \
	src/formats/table.h \
	src/formats/temporary.c \
	src/formats/temporary.h \
	src/formats/text.c \
	src/formats/text.h \
	src/formats/tiff/tiff.h \
	src/formats/writer.c \
	src/formats/writer.h
if HAVE_TIFF
libformats_la_SOURCES += $(TIFF_FILES)
endif
TIFF_FILES = \
	src/formats/tiff/band.c \
	src/formats/tiff/band.h \
	src/formats/tiff/bigtiff.c \
	src/formats/tiff/bigtiff.h \
	src/formats/tiff/codecs.c \
	src/formats/tiff/codecs.h \
	src/formats/tiff/colors.c \
	src/formats/tiff/colors.h \
	src/formats/tiff/contents.c \
	src/formats/tiff/contents.h \
	src/formats/tiff/file.c \
	src/formats/tiff/file.h \
	src/formats/tiff/ifd.c \
	src/formats/tiff/ifd.h \
	src/formats/tiff/page.c \
	src/formats/tiff/page.h \
	src/formats/tiff/reader.c \
	src/formats/tiff/stack.c \
	src/formats/tiff/stack.h \
	src/formats/tiff/tags.c \
	src/formats/tiff/tags.h \
	src/formats/tiff/writer.c
libformats_la_CPPFLAGS = $(AM_CPPFLAGS) $(PNG_CFLAGS) $(TIFF_CFLAGS)
FORMAT_LIBS = libformats.la libcodec.la $(NETPBM_LIBS) $(PNG_LIBS) $(TIFF_LIBS)

libtools_la_SOURCES = \
	src/tools/advice.c \
	src/tools/advice.h \
	src/tools/batch.c \
	src/tools/batch.h \
	src/tools/decode.c \
	src/tools/decode.h \
	src/tools/descriptor.c \
	src/tools/descriptor.h \
	src/tools/encode.c \
	src/tools/encode.h \
	src/tools/heap.c \
	src/tools/heap.h \
	src/tools/lost_rows.c \
	src/tools/lost_rows.h \
	src/tools/method_list.c \
	src/tools/method_list.h \
	src/tools/names.h \
	src/tools/options.c \
	src/tools/options.h \
	src/tools/outfile.c \
	src/tools/outfile.h \
	src/tools/pump.c \
	src/tools/pump.h \
	src/tools/report.c \
	src/tools/report.h \
	src/tools/second_name.c \
	src/tools/second_name.h \
	src/tools/task.c \
	src/tools/task.h \
	src/tools/utf8.h \
	src/tools/variants.c \
	src/tools/variants.h
LDADD = libtools.la $(FORMAT_LIBS)

bin_PROGRAMS = img-encode img-decode img-convert img-info pnmtollim llimtopnm
img_encode_SOURCES = src/tools/img-encode.c
img_decode_SOURCES = src/tools/img-decode.c
img_convert_SOURCES = src/tools/img-convert.c
img_info_SOURCES = \
	src/tools/img-info.c \
	src/tools/info/analysis.c \
	src/tools/info/analysis.h \
	src/tools/info/compare.c \
	src/tools/info/compare.h \
	src/tools/info/inspection.c \
	src/tools/info/inspection.h \
	src/tools/info/listing.c \
	src/tools/info/listing.h \
	src/tools/info/pictures.c \
	src/tools/info/pictures.h \
	src/tools/info/printer.c \
	src/tools/info/printer.h \
	src/tools/info/sheet.c \
	src/tools/info/sheet.h
pnmtollim_SOURCES = src/tools/pnmtollim.c
llimtopnm_SOURCES = src/tools/llimtopnm.c
endif
