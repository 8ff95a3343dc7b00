/* Reading the files that users name. */
#ifndef SUPPORT_USER_FILE_H
#define SUPPORT_USER_FILE_H

#include <hjlab.h>

/** Open a regular file that is not empty. The error gives the cause, but not the path.
 *  @param expansion  the bytes of memory that reading takes, per byte of the file */
hj_status user_file_open(const char *path, double expansion, FILE **out, hj_error *err);

/** Whether a path ends in a dot and this extension, in upper or lower case. */
bool has_extension(const char *path, const char *extension);

/** Whether a file begins with the mark of UTF-8 or UTF-16. It is left just after any mark. */
bool has_byte_order_mark(FILE *file);

/** Copy a whole file as UTF-8 without a byte-order mark, whether it was saved so or as UTF-16.
 *  Anything without a mark, binary data too, is copied as it is. */
void copy_as_utf8(FILE *from, FILE *to);

#endif
