/* The frequencies that the eddy method has built in. */
#ifndef LLIM_METHODS_WAVE_PRESETS_H
#define LLIM_METHODS_WAVE_PRESETS_H

#include "core/workspace.h"

/*
 * The table for encoding or decoding samples of that depth, as in entropy/frequencies.h; or NULL.
 * The workspace keeps it until another depth is asked for.
 */
uint32_t *llim_preset_table(struct workspace *workspace, unsigned depth, bool decoding);

#endif
