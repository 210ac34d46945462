/* Prints the registry of methods on standard output, for --help and --list-methods. */
#ifndef LLIM_TOOLS_METHOD_LIST_H
#define LLIM_TOOLS_METHOD_LIST_H

void print_methods(void);
void print_methods_as_json(void);

#endif
