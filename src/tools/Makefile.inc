# The commands cannot find the libraries' private headers.
TOOL_CPPFLAGS = -include config.h -I$(srcdir)/include -I$(srcdir)/src/tools

noinst_LTLIBRARIES += libtools.la
libtools_la_SOURCES = \
	src/tools/advice.c \
	src/tools/advice.h \
	src/tools/attributes.c \
	src/tools/attributes.h \
	src/tools/batch.c \
	src/tools/batch.h \
	src/tools/byte_array.c \
	src/tools/byte_array.h \
	src/tools/comparer.c \
	src/tools/comparer.h \
	src/tools/decode.c \
	src/tools/decode.h \
	src/tools/descriptor.c \
	src/tools/descriptor.h \
	src/tools/encode.c \
	src/tools/encode.h \
	src/tools/folder.c \
	src/tools/folder.h \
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
	src/tools/place.h \
	src/tools/progress.c \
	src/tools/progress.h \
	src/tools/removal.c \
	src/tools/removal.h \
	src/tools/report.c \
	src/tools/report.h \
	src/tools/second_name.c \
	src/tools/second_name.h \
	src/tools/spool.c \
	src/tools/spool.h \
	src/tools/summary.c \
	src/tools/summary.h \
	src/tools/tally.c \
	src/tools/tally.h \
	src/tools/task.c \
	src/tools/task.h \
	src/tools/task_output.c \
	src/tools/task_output.h \
	src/tools/utf8.h \
	src/tools/util.h \
	src/tools/variants.c \
	src/tools/variants.h \
	src/tools/walk.c \
	src/tools/walk.h
libtools_la_CPPFLAGS = $(TOOL_CPPFLAGS)
LDADD = libtools.la libllim-io.la libllim.la -lm

bin_PROGRAMS = img-encode img-decode img-convert img-info pnmtollim llimtopnm
img_encode_SOURCES = src/tools/img-encode.c
img_decode_SOURCES = src/tools/img-decode.c
img_convert_SOURCES = src/tools/img-convert.c
img_info_SOURCES = \
	src/tools/img-info.c \
	src/tools/info/analysis.c \
	src/tools/info/analysis.h \
	src/tools/info/axes.c \
	src/tools/info/axes.h \
	src/tools/info/compare.c \
	src/tools/info/compare.h \
	src/tools/info/estimate.c \
	src/tools/info/estimate.h \
	src/tools/info/inspection.c \
	src/tools/info/inspection.h \
	src/tools/info/listing.c \
	src/tools/info/listing.h \
	src/tools/info/metadata.c \
	src/tools/info/metadata.h \
	src/tools/info/pictures.c \
	src/tools/info/pictures.h \
	src/tools/info/printer.c \
	src/tools/info/printer.h \
	src/tools/info/sheet.c \
	src/tools/info/sheet.h \
	src/tools/info/survey.c \
	src/tools/info/survey.h
pnmtollim_SOURCES = src/tools/pnmtollim.c
llimtopnm_SOURCES = src/tools/llimtopnm.c
img_encode_CPPFLAGS = $(TOOL_CPPFLAGS)
img_decode_CPPFLAGS = $(TOOL_CPPFLAGS)
img_convert_CPPFLAGS = $(TOOL_CPPFLAGS)
img_info_CPPFLAGS = $(TOOL_CPPFLAGS)
pnmtollim_CPPFLAGS = $(TOOL_CPPFLAGS)
llimtopnm_CPPFLAGS = $(TOOL_CPPFLAGS)
