/*
 * libtiff's functions; include this in place of tiffio.h. If TIFF_SONAME is defined, libtiff is not
 * linked, and each name stands for a pointer that llim_load_libtiff sets. To call another function,
 * add it to both lists.
 */
#ifndef LLIM_FORMATS_TIFF_LIBTIFF_H
#define LLIM_FORMATS_TIFF_LIBTIFF_H

#include "core/error.h"

#include <tiffio.h>

llim_status llim_load_libtiff(struct error *error);

#ifdef TIFF_SONAME
#define LIBTIFF_FUNCTIONS(X)                                                                       \
    X(TIFFClientOpenExt)                                                                           \
    X(TIFFClose)                                                                                   \
    X(TIFFComputeStrip)                                                                            \
    X(TIFFComputeTile)                                                                             \
    X(TIFFFdOpenExt)                                                                               \
    X(TIFFFieldDataType)                                                                           \
    X(TIFFFieldReadCount)                                                                          \
    X(TIFFFileno)                                                                                  \
    X(TIFFFindField)                                                                               \
    X(TIFFGetField)                                                                                \
    X(TIFFGetFieldDefaulted)                                                                       \
    X(TIFFGetStrileByteCount)                                                                      \
    X(TIFFGetStrileOffset)                                                                         \
    X(TIFFIsBigTIFF)                                                                               \
    X(TIFFIsByteSwapped)                                                                           \
    X(TIFFIsCODECConfigured)                                                                       \
    X(TIFFIsTiled)                                                                                 \
    X(TIFFLastDirectory)                                                                           \
    X(TIFFMergeFieldInfo)                                                                          \
    X(TIFFNumberOfStrips)                                                                          \
    X(TIFFNumberOfTiles)                                                                           \
    X(TIFFOpenOptionsAlloc)                                                                        \
    X(TIFFOpenOptionsFree)                                                                         \
    X(TIFFOpenOptionsSetErrorHandlerExtR)                                                          \
    X(TIFFOpenOptionsSetWarningHandlerExtR)                                                        \
    X(TIFFReadDirectory)                                                                           \
    X(TIFFReadEncodedStrip)                                                                        \
    X(TIFFReadEncodedTile)                                                                         \
    X(TIFFReadRawStrip)                                                                            \
    X(TIFFReadScanline)                                                                            \
    X(TIFFSetField)                                                                                \
    X(TIFFWriteDirectory)                                                                          \
    X(TIFFWriteRawStrip)                                                                           \
    X(TIFFWriteScanline)

struct libtiff {
#define DECLARE_POINTER(name) __typeof__(name) *call_##name;
    LIBTIFF_FUNCTIONS(DECLARE_POINTER)
#undef DECLARE_POINTER
};

extern struct libtiff llim_libtiff;

#define TIFFClientOpenExt llim_libtiff.call_TIFFClientOpenExt
#define TIFFClose llim_libtiff.call_TIFFClose
#define TIFFComputeStrip llim_libtiff.call_TIFFComputeStrip
#define TIFFComputeTile llim_libtiff.call_TIFFComputeTile
#define TIFFFdOpenExt llim_libtiff.call_TIFFFdOpenExt
#define TIFFFieldDataType llim_libtiff.call_TIFFFieldDataType
#define TIFFFieldReadCount llim_libtiff.call_TIFFFieldReadCount
#define TIFFFileno llim_libtiff.call_TIFFFileno
#define TIFFFindField llim_libtiff.call_TIFFFindField
#define TIFFGetField llim_libtiff.call_TIFFGetField
#define TIFFGetFieldDefaulted llim_libtiff.call_TIFFGetFieldDefaulted
#define TIFFGetStrileByteCount llim_libtiff.call_TIFFGetStrileByteCount
#define TIFFGetStrileOffset llim_libtiff.call_TIFFGetStrileOffset
#define TIFFIsBigTIFF llim_libtiff.call_TIFFIsBigTIFF
#define TIFFIsByteSwapped llim_libtiff.call_TIFFIsByteSwapped
#define TIFFIsCODECConfigured llim_libtiff.call_TIFFIsCODECConfigured
#define TIFFIsTiled llim_libtiff.call_TIFFIsTiled
#define TIFFLastDirectory llim_libtiff.call_TIFFLastDirectory
#define TIFFMergeFieldInfo llim_libtiff.call_TIFFMergeFieldInfo
#define TIFFNumberOfStrips llim_libtiff.call_TIFFNumberOfStrips
#define TIFFNumberOfTiles llim_libtiff.call_TIFFNumberOfTiles
#define TIFFOpenOptionsAlloc llim_libtiff.call_TIFFOpenOptionsAlloc
#define TIFFOpenOptionsFree llim_libtiff.call_TIFFOpenOptionsFree
#define TIFFOpenOptionsSetErrorHandlerExtR llim_libtiff.call_TIFFOpenOptionsSetErrorHandlerExtR
#define TIFFOpenOptionsSetWarningHandlerExtR llim_libtiff.call_TIFFOpenOptionsSetWarningHandlerExtR
#define TIFFReadDirectory llim_libtiff.call_TIFFReadDirectory
#define TIFFReadEncodedStrip llim_libtiff.call_TIFFReadEncodedStrip
#define TIFFReadEncodedTile llim_libtiff.call_TIFFReadEncodedTile
#define TIFFReadRawStrip llim_libtiff.call_TIFFReadRawStrip
#define TIFFReadScanline llim_libtiff.call_TIFFReadScanline
#define TIFFSetField llim_libtiff.call_TIFFSetField
#define TIFFWriteDirectory llim_libtiff.call_TIFFWriteDirectory
#define TIFFWriteRawStrip llim_libtiff.call_TIFFWriteRawStrip
#define TIFFWriteScanline llim_libtiff.call_TIFFWriteScanline
#endif

#endif
