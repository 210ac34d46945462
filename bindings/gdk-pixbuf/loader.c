/* The gdk-pixbuf loader, which shows a .llim file's first image. */
#include "display.h"

#define GDK_PIXBUF_ENABLE_BACKEND
#include <gdk-pixbuf/gdk-pixbuf.h>

/* A file manager opens whatever is in a folder, and a tiny file can claim a huge image. */
#define MAX_PIXELS (UINT64_C(1) << 29)
#define MAX_IMAGE_BYTES (UINT64_C(1) << 31)

/* llim decodes by pulling, so the bytes are gathered until they have all been pushed. */
struct load {
    GByteArray *bytes;
    GdkPixbufModuleSizeFunc tell_size;
    GdkPixbufModulePreparedFunc tell_prepared;
    GdkPixbufModuleUpdatedFunc tell_updated;
    gpointer user_data;
};

static gboolean fail(GError **error, GdkPixbufError code, const char *cause)
{
    g_set_error(error, GDK_PIXBUF_ERROR, (gint)code, "llim: %s", cause);
    return FALSE;
}

static gboolean fail_for_memory(GError **error)
{
    return fail(error, GDK_PIXBUF_ERROR_INSUFFICIENT_MEMORY, "the image is too large to show");
}

static gboolean fail_decoding(GError **error, llim_status status, const llim_decoder *decoder)
{
    if (status == LLIM_END)
        return fail(error, GDK_PIXBUF_ERROR_FAILED, "the archive has no image");
    return fail(error,
                status == LLIM_ERROR_MEMORY || status == LLIM_ERROR_LIMIT
                    ? GDK_PIXBUF_ERROR_INSUFFICIENT_MEMORY
                    : GDK_PIXBUF_ERROR_CORRUPT_IMAGE,
                llim_decoder_message(decoder));
}

static gboolean show(const struct load *load, const struct decoded *decoded, GError **error)
{
    const int width = (int)decoded->image.width, height = (int)decoded->image.height;
    GdkPixbuf *pixbuf =
        gdk_pixbuf_new(GDK_COLORSPACE_RGB, has_alpha(&decoded->image), 8, width, height);
    if (!pixbuf)
        return fail_for_memory(error);
    llim_display(decoded, gdk_pixbuf_get_pixels(pixbuf), (size_t)gdk_pixbuf_get_rowstride(pixbuf));
    if (load->tell_prepared)
        load->tell_prepared(pixbuf, NULL, load->user_data);
    if (load->tell_updated)
        load->tell_updated(pixbuf, 0, 0, width, height, load->user_data);
    g_object_unref(pixbuf);
    return TRUE;
}

/* A caller that wants only the size sets it to 0. */
static bool wants_pixels(const struct load *load, const llim_image *image)
{
    int width = (int)image->width, height = (int)image->height;
    if (load->tell_size)
        load->tell_size(&width, &height, load->user_data);
    return width > 0 && height > 0;
}

static gboolean decode(const struct load *load, llim_decoder *decoder, GError **error)
{
    struct decoded decoded;
    llim_decoder_set_any_sample_type(decoder, true);
    llim_decoder_set_limit(decoder, LLIM_LIMIT_IMAGE_BYTES, MAX_IMAGE_BYTES);
    llim_status status = llim_decoder_start_memory(decoder, load->bytes->data, load->bytes->len);
    if (status == LLIM_OK)
        status = llim_decoder_next_image(decoder, &decoded.image);
    if (status != LLIM_OK)
        return fail_decoding(error, status, decoder);
    if (!wants_pixels(load, &decoded.image))
        return TRUE;
    decoded.type = llim_decoder_sample_type(decoder);
    const size_t stride = llim_typed_row_bytes(&decoded.image, decoded.type);
    const size_t size = stride * decoded.image.height;
    if ((uint64_t)decoded.image.width * decoded.image.height > MAX_PIXELS ||
        !(decoded.rows = g_try_malloc(size)))
        return fail_for_memory(error);
    status = llim_decoder_read_image(decoder, decoded.rows, stride, size);
    const gboolean shown =
        status == LLIM_OK ? show(load, &decoded, error) : fail_decoding(error, status, decoder);
    g_free(decoded.rows);
    return shown;
}

static gpointer begin_load(GdkPixbufModuleSizeFunc tell_size,
                           GdkPixbufModulePreparedFunc tell_prepared,
                           GdkPixbufModuleUpdatedFunc tell_updated, gpointer user_data,
                           GError **error)
{
    (void)error;
    struct load *load = g_new(struct load, 1);
    *load = (struct load){g_byte_array_new(), tell_size, tell_prepared, tell_updated, user_data};
    return load;
}

static gboolean load_increment(gpointer context, const guchar *data, guint size, GError **error)
{
    struct load *load = context;
    if ((uint64_t)load->bytes->len + size >= MAX_IMAGE_BYTES)
        return fail_for_memory(error);
    g_byte_array_append(load->bytes, data, size);
    return TRUE;
}

static gboolean stop_load(gpointer context, GError **error)
{
    struct load *load = context;
    llim_decoder *decoder = llim_decoder_new();
    const gboolean shown = decoder ? decode(load, decoder, error) : fail_for_memory(error);
    llim_decoder_free(decoder);
    g_byte_array_unref(load->bytes);
    g_free(load);
    return shown;
}

/* gdk-pixbuf looks these two up by name. */
LLIM_API void fill_vtable(GdkPixbufModule *module);
LLIM_API void fill_info(GdkPixbufFormat *format);

void fill_vtable(GdkPixbufModule *module)
{
    module->begin_load = begin_load;
    module->load_increment = load_increment;
    module->stop_load = stop_load;
}

void fill_info(GdkPixbufFormat *format)
{
    static GdkPixbufModulePattern signatures[] = {{"\x8bLLIM\r\n\n", NULL, 100}, {0}};
    static gchar *mime_types[] = {"image/x-llim", NULL}, *extensions[] = {"llim", NULL};
    format->name = "llim";
    format->signature = signatures;
    format->description = "llim lossless image";
    format->mime_types = mime_types;
    format->extensions = extensions;
    format->flags = GDK_PIXBUF_FORMAT_THREADSAFE;
    format->license = "MIT";
}
