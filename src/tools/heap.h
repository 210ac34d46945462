/* How a command's memory is laid out. The library leaves that to its caller. */
#ifndef LLIM_TOOLS_HEAP_H
#define LLIM_TOOLS_HEAP_H

/*
 * Asks for huge pages under the strips of so many threads, or for 0 of one a core. On small pages,
 * first touching them can take as long as coding 20 megapixels, and a second thread then gains
 * nothing. Only advice.
 */
void prepare_heap(unsigned threads);

#endif
