IO_FILES += \
	src/formats/nifti/nifti.h \
	src/formats/nifti/reader.c
