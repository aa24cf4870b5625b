/* Marks what the shared library exports. Everything else in it is hidden. */
#ifndef RECKON_EXPORT_H
#define RECKON_EXPORT_H

#define RECKON_API __attribute__((visibility("default")))

#endif
