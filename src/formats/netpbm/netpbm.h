/* PBM, PGM, PPM and PAM. */
#ifndef LLIM_FORMATS_NETPBM_NETPBM_H
#define LLIM_FORMATS_NETPBM_NETPBM_H

#include "formats/reader.h"
#include "formats/writer.h"

/* The metadata that gives a file back byte for byte. A bare raw file needs none. */
#define KEY_HEAD "pnm.head"   /* the header's bytes */
#define KEY_GAPS "pnm.gaps"   /* the spacing of a plain raster */
#define KEY_PADDING "pnm.pad" /* the bits that pad the rows of a raw PBM */
#define KEY_TAIL "pnm.tail"   /* what follows the raster */

/* What is lost with such an item, beyond the layout itself. */
loss_set llim_netpbm_classify_item(const char *key, struct cursor value);

/* Gives a writer of any format the tail of the image that it has just finished. */
void llim_netpbm_write_late_tail(struct writer *writer, struct cursor tail);

extern const struct reader_type llim_netpbm_reader;

/* These write as libnetpbm does. What PBM, PGM and PPM cannot hold, the first writes as PAM. */
extern const struct writer_type llim_pnm_writer, llim_plain_writer, llim_pam_writer;

/* The original bytes, if the image was a Netpbm file; otherwise as llim_pnm_writer. */
extern const struct writer_type llim_original_writer;

/* The original bytes, if the image was a PAM file; otherwise as llim_pam_writer. */
extern const struct writer_type llim_original_pam_writer;

#endif
