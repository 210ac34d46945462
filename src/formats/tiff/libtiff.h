/* libtiff's functions, as formats/lazy_library.h describes. Include this in place of tiffio.h. */
#ifndef LLIM_FORMATS_TIFF_LIBTIFF_H
#define LLIM_FORMATS_TIFF_LIBTIFF_H

#include "formats/lazy_library.h"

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

LIBTIFF_FUNCTIONS(DECLARE_LAZY_FUNCTION)

#define TIFFClientOpenExt llim_lazy_TIFFClientOpenExt
#define TIFFClose llim_lazy_TIFFClose
#define TIFFComputeStrip llim_lazy_TIFFComputeStrip
#define TIFFComputeTile llim_lazy_TIFFComputeTile
#define TIFFFdOpenExt llim_lazy_TIFFFdOpenExt
#define TIFFFieldDataType llim_lazy_TIFFFieldDataType
#define TIFFFieldReadCount llim_lazy_TIFFFieldReadCount
#define TIFFFileno llim_lazy_TIFFFileno
#define TIFFFindField llim_lazy_TIFFFindField
#define TIFFGetField llim_lazy_TIFFGetField
#define TIFFGetFieldDefaulted llim_lazy_TIFFGetFieldDefaulted
#define TIFFGetStrileByteCount llim_lazy_TIFFGetStrileByteCount
#define TIFFGetStrileOffset llim_lazy_TIFFGetStrileOffset
#define TIFFIsBigTIFF llim_lazy_TIFFIsBigTIFF
#define TIFFIsByteSwapped llim_lazy_TIFFIsByteSwapped
#define TIFFIsCODECConfigured llim_lazy_TIFFIsCODECConfigured
#define TIFFIsTiled llim_lazy_TIFFIsTiled
#define TIFFLastDirectory llim_lazy_TIFFLastDirectory
#define TIFFMergeFieldInfo llim_lazy_TIFFMergeFieldInfo
#define TIFFNumberOfStrips llim_lazy_TIFFNumberOfStrips
#define TIFFNumberOfTiles llim_lazy_TIFFNumberOfTiles
#define TIFFOpenOptionsAlloc llim_lazy_TIFFOpenOptionsAlloc
#define TIFFOpenOptionsFree llim_lazy_TIFFOpenOptionsFree
#define TIFFOpenOptionsSetErrorHandlerExtR llim_lazy_TIFFOpenOptionsSetErrorHandlerExtR
#define TIFFOpenOptionsSetWarningHandlerExtR llim_lazy_TIFFOpenOptionsSetWarningHandlerExtR
#define TIFFReadDirectory llim_lazy_TIFFReadDirectory
#define TIFFReadEncodedStrip llim_lazy_TIFFReadEncodedStrip
#define TIFFReadEncodedTile llim_lazy_TIFFReadEncodedTile
#define TIFFReadRawStrip llim_lazy_TIFFReadRawStrip
#define TIFFReadScanline llim_lazy_TIFFReadScanline
#define TIFFSetField llim_lazy_TIFFSetField
#define TIFFWriteDirectory llim_lazy_TIFFWriteDirectory
#define TIFFWriteRawStrip llim_lazy_TIFFWriteRawStrip
#define TIFFWriteScanline llim_lazy_TIFFWriteScanline
#endif

#endif
