/* Size against speed, as SVG. Each codec is a line from its encoding speed to its decoding speed.
 */
#include "results.h"

#include <math.h>
#include <stdio.h>

enum {
    WIDTH = 760,
    HEIGHT = 420,
    LEFT = 64,
    RIGHT = 130,
    TOP = 44,
    BOTTOM = 52,
    LABEL_HEIGHT = 15
};

struct point {
    const struct codec *codec;
    double bits;
    double speeds[2]; /* logarithms of Mpixel/s, encoding first */
};

struct axes {
    double least_speed, most_speed, least_bits, most_bits, bits_step;
};

/* Returns how many, from the largest files to the smallest. */
static size_t collect_points(const struct results *results, struct point *points)
{
    size_t count = 0;
    for (size_t i = 0; i < results->codec_count; i++) {
        const struct totals *totals = &results->totals[i];
        if (!is_complete(results, i) || !results->codecs[i].charted)
            continue;
        double millions = totals->pixels / 1e6;
        struct point point = {
            &results->codecs[i],
            8 * totals->bytes / totals->pixels,
            {log10(millions / totals->encode_seconds), log10(millions / totals->decode_seconds)}};
        size_t place = count++;
        for (; place > 0 && points[place - 1].bits < point.bits; place--)
            points[place] = points[place - 1];
        points[place] = point;
    }
    return count;
}

static struct axes fit_axes(const struct point *points, size_t count)
{
    struct axes axes = {INFINITY, -INFINITY, points[count - 1].bits, points[0].bits, 0};
    for (size_t i = 0; i < 2 * count; i++) {
        axes.least_speed = fmin(axes.least_speed, floor(points[i / 2].speeds[i % 2]));
        axes.most_speed = fmax(axes.most_speed, floor(points[i / 2].speeds[i % 2]) + 1);
    }
    double span = fmax(axes.most_bits - axes.least_bits, axes.most_bits / 100);
    axes.bits_step = pow(10, floor(log10(span / 2)));
    axes.bits_step *= span / axes.bits_step > 8 ? 2 : 1;
    axes.least_bits = (ceil(axes.least_bits / axes.bits_step) - 1) * axes.bits_step;
    axes.most_bits = (floor(axes.most_bits / axes.bits_step) + 1) * axes.bits_step;
    return axes;
}

static double x_of(const struct axes *axes, double speed)
{
    return LEFT + (WIDTH - LEFT - RIGHT) * (speed - axes->least_speed) /
                      (axes->most_speed - axes->least_speed);
}

static double y_of(const struct axes *axes, double bits)
{
    return TOP + (HEIGHT - TOP - BOTTOM) * (axes->most_bits - bits) /
                     (axes->most_bits - axes->least_bits);
}

static void draw_axes(FILE *file, const struct axes *axes)
{
    for (int power = (int)axes->least_speed; power <= (int)axes->most_speed; power++) {
        double x = x_of(axes, power);
        fprintf(file,
                "<path d='M%.1f %dV%d' stroke='#ddd'/><text x='%.1f' y='%d' "
                "text-anchor='middle'>%g</text>\n",
                x, TOP, HEIGHT - BOTTOM, x, HEIGHT - BOTTOM + 18, pow(10, power));
    }
    for (long line = lround(axes->least_bits / axes->bits_step);
         line <= lround(axes->most_bits / axes->bits_step); line++) {
        double bits = (double)line * axes->bits_step, y = y_of(axes, bits);
        fprintf(file,
                "<path d='M%d %.1fH%d' stroke='#ddd'/><text x='%d' y='%.1f' "
                "text-anchor='end'>%g</text>\n",
                LEFT, y, WIDTH - RIGHT, LEFT - 6, y + 4, bits);
    }
    fprintf(
        file,
        "<text x='%d' y='%d' text-anchor='middle'>million pixels a second, one thread "
        "(&#9679; encode, &#9675; decode)</text>\n"
        "<text transform='translate(16 %d) rotate(-90)' text-anchor='middle'>bits a pixel</text>\n",
        (LEFT + WIDTH - RIGHT) / 2, HEIGHT - 12, (TOP + HEIGHT - BOTTOM) / 2);
}

/* Names stand in the right margin, each at least a line below the last. */
static void draw_points(FILE *file, const struct axes *axes, const struct point *points,
                        size_t count)
{
    double label_y = 0;
    for (size_t i = 0; i < count; i++) {
        const struct point *point = &points[i];
        const char *color = point->codec->ours ? "#c2410c" : "#475569";
        double y = y_of(axes, point->bits), encode = x_of(axes, point->speeds[0]),
               decode = x_of(axes, point->speeds[1]);
        label_y = fmax(y, label_y + LABEL_HEIGHT);
        fprintf(
            file,
            "<g stroke='%s' fill='none'><path d='M%.1f %.1fH%dL%d %.1f' stroke-dasharray='1 4'/>"
            "<path d='M%.1f %.1fH%.1f' stroke-width='2'/><circle cx='%.1f' cy='%.1f' r='5' "
            "fill='#fff'/>"
            "<circle cx='%.1f' cy='%.1f' r='4' fill='%s'/></g>\n",
            color, fmax(encode, decode), y, WIDTH - RIGHT, WIDTH - RIGHT + 14, label_y, encode, y,
            decode, decode, y, encode, y, color);
        fprintf(file, "<text x='%d' y='%.1f' fill='%s'>%s%s</text>\n", WIDTH - RIGHT + 18,
                label_y + 4, color, point->codec->ours ? "llim " : "", point->codec->name);
    }
}

bool draw_chart(const struct results *results, const char *folder)
{
    struct point points[MAX_CODECS];
    size_t count = collect_points(results, points);
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.svg", folder, results->name);
    FILE *file = count > 0 ? fopen(path, "w") : NULL;
    if (!file)
        return false;
    fprintf(file,
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' width='%d' "
            "font-family='sans-serif' font-size='13'>\n"
            "<rect width='100%%' height='100%%' fill='#fff'/>\n<text x='%d' y='26' font-size='15'>",
            WIDTH, HEIGHT, WIDTH, LEFT);
    for (const char *letter = results->name; *letter != '\0'; letter++)
        fputc(*letter < ' ' || strchr("<>&", *letter) ? '?' : *letter, file);
    fprintf(file, ", %zu images: lower is smaller, further right is faster</text>\n",
            results->images);
    struct axes axes = fit_axes(points, count);
    draw_axes(file, &axes);
    draw_points(file, &axes, points, count);
    fputs("</svg>\n", file);
    bool written = !ferror(file);
    return fclose(file) == 0 && written;
}
