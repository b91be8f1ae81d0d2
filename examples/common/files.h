/* Reading files whole. Any thread may call these. */
#ifndef EXAMPLES_COMMON_FILES_H
#define EXAMPLES_COMMON_FILES_H

#include <ng112/message.h>
#include <stdbool.h>
#include <stdio.h>

#define BLANKS " \t\r\n"

/* The caller frees `data`, which is NULL after a failure. */
typedef struct file_bytes {
  char *data;
  size_t len;
} file_bytes;

/* Each returns NULL, or what is wrong. They stop just past the library's default limit for a
 * message, so an endless stream ends too. */
const char *read_stream(FILE *stream, file_bytes *bytes);
const char *read_file(const char *path, file_bytes *bytes);

/* UTF-8, or UTF-16 with a byte-order mark, as a string in UTF-8 with no such mark. */
const char *read_text_file(const char *path, file_bytes *text);

/* What follows any byte-order mark, as a pipe or a file that was appended to another may have. */
char *skip_mark(char *line);
/* Ends the first line of `*rest` at its CR, LF or both, and moves that to the next. It gives the
 * line without a mark, or NULL at the end. */
char *cut_line(char **rest);
/* Ends the first word of `*rest`, and moves that to the next. At the end it gives "". */
const char *cut_word(char **rest);

/* A secret: one line of printable ASCII, without the blanks round it. Logs why not. */
bool read_key_file(const char *path, file_bytes *key);

/* Decodes a message of any format, or its JSON view. */
int decode_message_or_json(ng112_context *context, const char *bytes, size_t len,
                           ng112_message **message);
/* The same for a file. Returns NULL, or what is wrong, which may quote the file. */
const char *read_message_file(ng112_context *context, const char *path, ng112_message **message);

#endif
