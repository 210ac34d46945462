/* Rebuilds the original files of a .llim stream, from its recipe chunks and its rows as they come.
 */
#ifndef LLIM_RECIPE_RESTORER_H
#define LLIM_RECIPE_RESTORER_H

#include "recipe/interpreter.h"
#include "recipe/steps_codec.h"

/* All zeros is ready to be started, as is one that was used before. */
struct restorer {
    llim_write_fn write;
    void *context;
    bool active; /* between the source's chunk and the end's */
    llim_image image;
    llim_sample_type type;
    uint32_t rows_to_come; /* of that image */
    struct buffer
        waiting; /* the payloads of steps that precede the next strip, each after its size */
    struct buffer steps;
    struct steps_codec codec;
    struct interpreter interpreter;
    struct error error;
};

void llim_restorer_start(struct restorer *restorer, llim_write_fn write, void *context);

/* Call these in the order of the file. */
void llim_restorer_begin_image(struct restorer *restorer, const llim_image *image,
                               llim_sample_type type);
llim_status llim_restorer_take_chunk(struct restorer *restorer, struct cursor payload);
llim_status llim_restorer_take_metadata(struct restorer *restorer, struct cursor value);
llim_status llim_restorer_take_rows(struct restorer *restorer, const void *rows, uint32_t count);
llim_status llim_restorer_finish(struct restorer *restorer);

/* In place of llim_restorer_take_rows, while it is not active. */
static inline void restorer_pass_rows(struct restorer *restorer, uint32_t count)
{
    restorer->rows_to_come -= count;
}

void llim_restorer_free(struct restorer *restorer);

#endif
