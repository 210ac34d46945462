IO_FILES += \
	src/formats/dicom/data_set.c \
	src/formats/dicom/data_set.h \
	src/formats/dicom/dicom.h \
	src/formats/dicom/fragments.c \
	src/formats/dicom/fragments.h \
	src/formats/dicom/reader.c
