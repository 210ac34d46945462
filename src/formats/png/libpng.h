/* libpng's functions, as formats/lazy_library.h describes. Include this in place of png.h. */
#ifndef LLIM_FORMATS_PNG_LIBPNG_H
#define LLIM_FORMATS_PNG_LIBPNG_H

#include "formats/lazy_library.h"

#include <png.h>

llim_status llim_load_libpng(struct error *error);

#ifdef PNG_SONAME
#define LIBPNG_FUNCTIONS(X)                                                                        \
    X(png_create_info_struct)                                                                      \
    X(png_create_read_struct)                                                                      \
    X(png_create_write_struct)                                                                     \
    X(png_destroy_read_struct)                                                                     \
    X(png_destroy_write_struct)                                                                    \
    X(png_error)                                                                                   \
    X(png_get_PLTE)                                                                                \
    X(png_get_bit_depth)                                                                           \
    X(png_get_channels)                                                                            \
    X(png_get_color_type)                                                                          \
    X(png_get_current_pass_number)                                                                 \
    X(png_get_current_row_number)                                                                  \
    X(png_get_error_ptr)                                                                           \
    X(png_get_image_height)                                                                        \
    X(png_get_image_width)                                                                         \
    X(png_get_interlace_type)                                                                      \
    X(png_get_io_ptr)                                                                              \
    X(png_get_io_state)                                                                            \
    X(png_get_tRNS)                                                                                \
    X(png_get_user_chunk_ptr)                                                                      \
    X(png_get_valid)                                                                               \
    X(png_longjmp)                                                                                 \
    X(png_read_end)                                                                                \
    X(png_read_info)                                                                               \
    X(png_read_row)                                                                                \
    X(png_set_IHDR)                                                                                \
    X(png_set_chunk_malloc_max)                                                                    \
    X(png_set_compression_buffer_size)                                                             \
    X(png_set_crc_action)                                                                          \
    X(png_set_keep_unknown_chunks)                                                                 \
    X(png_set_longjmp_fn)                                                                          \
    X(png_set_read_fn)                                                                             \
    X(png_set_read_user_chunk_fn)                                                                  \
    X(png_set_user_limits)                                                                         \
    X(png_set_write_fn)                                                                            \
    X(png_write_chunk)                                                                             \
    X(png_write_end)                                                                               \
    X(png_write_info)                                                                              \
    X(png_write_row)

LIBPNG_FUNCTIONS(DECLARE_LAZY_FUNCTION)

#define png_create_info_struct llim_lazy_png_create_info_struct
#define png_create_read_struct llim_lazy_png_create_read_struct
#define png_create_write_struct llim_lazy_png_create_write_struct
#define png_destroy_read_struct llim_lazy_png_destroy_read_struct
#define png_destroy_write_struct llim_lazy_png_destroy_write_struct
#define png_get_PLTE llim_lazy_png_get_PLTE
#define png_get_bit_depth llim_lazy_png_get_bit_depth
#define png_get_channels llim_lazy_png_get_channels
#define png_get_color_type llim_lazy_png_get_color_type
#define png_get_current_pass_number llim_lazy_png_get_current_pass_number
#define png_get_current_row_number llim_lazy_png_get_current_row_number
#define png_get_error_ptr llim_lazy_png_get_error_ptr
#define png_get_image_height llim_lazy_png_get_image_height
#define png_get_image_width llim_lazy_png_get_image_width
#define png_get_interlace_type llim_lazy_png_get_interlace_type
#define png_get_io_ptr llim_lazy_png_get_io_ptr
#define png_get_io_state llim_lazy_png_get_io_state
#define png_get_tRNS llim_lazy_png_get_tRNS
#define png_get_user_chunk_ptr llim_lazy_png_get_user_chunk_ptr
#define png_get_valid llim_lazy_png_get_valid
#define png_read_end llim_lazy_png_read_end
#define png_read_info llim_lazy_png_read_info
#define png_read_row llim_lazy_png_read_row
#define png_set_IHDR llim_lazy_png_set_IHDR
#define png_set_chunk_malloc_max llim_lazy_png_set_chunk_malloc_max
#define png_set_compression_buffer_size llim_lazy_png_set_compression_buffer_size
#define png_set_crc_action llim_lazy_png_set_crc_action
#define png_set_keep_unknown_chunks llim_lazy_png_set_keep_unknown_chunks
#define png_set_longjmp_fn llim_lazy_png_set_longjmp_fn
#define png_set_read_fn llim_lazy_png_set_read_fn
#define png_set_read_user_chunk_fn llim_lazy_png_set_read_user_chunk_fn
#define png_set_user_limits llim_lazy_png_set_user_limits
#define png_set_write_fn llim_lazy_png_set_write_fn
#define png_write_chunk llim_lazy_png_write_chunk
#define png_write_end llim_lazy_png_write_end
#define png_write_info llim_lazy_png_write_info
#define png_write_row llim_lazy_png_write_row

/* These do not return, which their pointers' types do not say. */
#define png_error(...) (llim_lazy_png_error(__VA_ARGS__), __builtin_unreachable())
#define png_longjmp(...) (llim_lazy_png_longjmp(__VA_ARGS__), __builtin_unreachable())
#endif

#endif
