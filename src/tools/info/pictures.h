/* --pictures: the residuals, histograms and bit planes of an image's first plane. */
#ifndef LLIM_TOOLS_INFO_PICTURES_H
#define LLIM_TOOLS_INFO_PICTURES_H

#include "info/inspection.h"

/* Failures are reported. */
bool draw_pictures(const struct task *task, const struct inspection *inspection);

#endif
