/* Codes a dynamic block's header, against the one that zlib would write. */
#include "recipe/packings/deflate/model.h"

/* Builds `header` field by field. Without a model, every guess is taken. */
struct header_coding {
    struct deflate_model *model;
    struct tree_contexts *contexts;
    const struct tree_header *actual; /* means nothing when decoding */
    struct tree_header header;
};

static unsigned code_near(struct header_coding *coding, struct number_model *context,
                          unsigned guess, unsigned actual, unsigned min, unsigned max)
{
    if (!coding->model)
        return guess;
    const int folded =
        code_up_to(coding->model, context, (int)fold_sign((int)actual - (int)guess), 2 * (int)max);
    const int value = (int)guess + unfold_sign((uint32_t)folded);
    const bool valid = value >= (int)min && value <= (int)max;
    coding->model->damaged |= !valid;
    return valid ? (unsigned)value : guess;
}

static void code_lengths(struct header_coding *coding, const uint8_t *guesses, bool counted)
{
    unsigned length = 0;
    for (unsigned i = 0; i < TREE_SYMBOLS; i++) {
        const unsigned guess = guesses ? guesses[i] : length;
        const unsigned class = (unsigned)((guess > 0) + (guess > 7) + (guess > 10));
        length = code_near(coding, &coding->contexts->length[counted][class], guess,
                           coding->actual->lengths[i], 0, MAX_TREE_BITS);
        coding->header.lengths[i] = (uint8_t)length;
    }
}

static uint16_t code_count(struct header_coding *coding, const uint8_t *lengths, unsigned actual,
                           unsigned min, unsigned max)
{
    unsigned guess = max;
    while (guess > min && lengths[guess - 1] == 0)
        guess--;
    return (uint16_t)code_near(coding, &coding->contexts->count, guess, actual, min, max);
}

static struct length_run code_run(struct header_coding *coding, struct length_run guess)
{
    struct deflate_model *model = coding->model;
    struct tree_contexts *contexts = coding->contexts;
    struct length_run run = coding->actual->runs[coding->header.run_count];
    if (!model || code_flag(model, &contexts->same_run[guess.symbol >= RUN_OF_PREVIOUS],
                            run.symbol == guess.symbol && run.extra == guess.extra))
        return guess;
    run.symbol = (uint8_t)code_up_to(model, &contexts->run_symbol, run.symbol, RUN_SYMBOLS - 1);
    run.extra = (uint8_t)code_up_to(model, &contexts->run_extra, run.extra,
                                    (1 << run_extra_bits(run.symbol)) - 1);
    return run;
}

/* All that follows from the code lengths, for zlib. */
static void code_listing(struct header_coding *coding)
{
    struct tree_header *header = &coding->header;
    const struct tree_header *actual = coding->actual;
    header->literal_count = code_count(coding, header->lengths, actual->literal_count,
                                       FIRST_LENGTH_SYMBOL, LITERAL_SYMBOLS);
    header->distance_count = code_count(coding, header->lengths + LITERAL_SYMBOLS,
                                        actual->distance_count, 1, DISTANCE_SYMBOLS);
    uint32_t counts[RUN_SYMBOLS] = {0};
    for (unsigned index = 0; index < (unsigned)header->literal_count + header->distance_count;) {
        const struct length_run run = code_run(coding, llim_deflate_zlib_run(header, index));
        header->runs[header->run_count++] = run;
        counts[run.symbol]++;
        index += run_size(run);
    }
    uint8_t guesses[RUN_SYMBOLS], listed[RUN_SYMBOLS];
    llim_deflate_zlib_lengths(counts, RUN_SYMBOLS, MAX_RUN_TREE_BITS, guesses);
    for (unsigned i = 0; i < RUN_SYMBOLS; i++) {
        const unsigned symbol = llim_deflate_run_order[i];
        listed[i] = header->run_lengths[symbol] =
            (uint8_t)code_near(coding, &coding->contexts->run_length, guesses[symbol],
                               actual->run_lengths[symbol], 0, MAX_RUN_TREE_BITS);
    }
    header->run_symbol_count =
        code_count(coding, listed, actual->run_symbol_count, MIN_RUN_SYMBOLS, RUN_SYMBOLS);
}

void llim_deflate_code_trees(struct deflate_model *model, const uint32_t *counts,
                             struct tree_header *header)
{
    struct header_coding zlib = {.contexts = &model->trees, .actual = header}, coding = zlib;
    const uint8_t *guesses = model->has_trees ? model->costs : NULL;
    if (counts) {
        uint8_t *lengths = zlib.header.lengths;
        llim_deflate_zlib_lengths(counts, LITERAL_SYMBOLS, MAX_TREE_BITS, lengths);
        llim_deflate_zlib_lengths(counts + LITERAL_SYMBOLS, DISTANCE_SYMBOLS, MAX_TREE_BITS,
                                  lengths + LITERAL_SYMBOLS);
        code_listing(&zlib);
        if (code_flag(model, &model->trees.as_zlib,
                      memcmp(&zlib.header, header, sizeof *header) == 0)) {
            *header = zlib.header;
            return;
        }
        guesses = lengths;
    }
    coding.model = model;
    code_lengths(&coding, guesses, counts != NULL);
    code_listing(&coding);
    *header = coding.header;
}
