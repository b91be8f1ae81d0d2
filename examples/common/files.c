#include "common/files.h"

#include "common/log.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

enum { FIRST_CAPACITY = 1024, LARGEST_MESSAGE = 4 << 20, LARGEST_TEXT = 1 << 30 };

typedef struct size_limit {
  size_t bytes;
  const char *complaint;
} size_limit;

static const size_limit message_limit = {LARGEST_MESSAGE,
                                         "it is larger than the limit for a message, 4 MiB"};
static const size_limit text_limit = {LARGEST_TEXT, "it is larger than the limit, 1 GiB"};
static const size_limit key_limit = {FIRST_CAPACITY,
                                     "it is larger than the limit for a key, 1 KiB"};

static const char *drop_if(const char *error, file_bytes *bytes) {
  if (error) {
    free(bytes->data);
    *bytes = (file_bytes){0};
  }
  return error;
}

/* Leaves room for a terminator. */
static const char *read_all(FILE *stream, const size_limit *limit, file_bytes *bytes) {
  for (size_t capacity = FIRST_CAPACITY;; capacity *= 2) {
    char *larger = realloc(bytes->data, capacity + 1);
    if (!larger)
      return "out of memory";
    bytes->data = larger;
    bytes->len += fread(larger + bytes->len, 1, capacity + 1 - bytes->len, stream);
    if (ferror(stream))
      return strerror(errno);
    if (bytes->len > limit->bytes)
      return limit->complaint;
    if (feof(stream))
      return NULL;
  }
}

const char *read_stream(FILE *stream, file_bytes *bytes) {
  *bytes = (file_bytes){0};
  return drop_if(read_all(stream, &message_limit, bytes), bytes);
}

static const char *read_up_to(const char *path, const size_limit *limit, file_bytes *bytes) {
  *bytes = (file_bytes){0};
  FILE *file = fopen(path, "rb");
  if (!file)
    return strerror(errno);
  const char *error = read_all(file, limit, bytes);
  fclose(file);
  return drop_if(error, bytes);
}

const char *read_file(const char *path, file_bytes *bytes) {
  return read_up_to(path, &message_limit, bytes);
}

static bool starts_with(const file_bytes *bytes, const char *mark) {
  return bytes->len >= strlen(mark) && memcmp(bytes->data, mark, strlen(mark)) == 0;
}

static void drop_front(file_bytes *bytes, size_t len) {
  bytes->len -= len;
  memmove(bytes->data, bytes->data + len, bytes->len);
}

static const char *convert_utf16(file_bytes *bytes) {
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  if ((intptr_t)converter == -1)
    return "this system cannot read UTF-16; save it as UTF-8";
  size_t room = bytes->len / 2 * 3;
  char *utf8 = malloc(room + 1), *in = bytes->data, *out = utf8;
  bool is_whole = utf8 && iconv(converter, &in, &bytes->len, &out, &room) != (size_t)-1;
  iconv_close(converter);
  if (!utf8)
    return "out of memory";
  free(bytes->data);
  *bytes = (file_bytes){utf8, (size_t)(out - utf8)};
  return is_whole ? NULL : "its UTF-16 is damaged";
}

static const char *read_text_up_to(const char *path, const size_limit *limit, file_bytes *text) {
  const char *error = read_up_to(path, limit, text);
  if (!text->data)
    return error;
  if (starts_with(text, "\xFF\xFE") || starts_with(text, "\xFE\xFF"))
    error = convert_utf16(text);
  if (!error && memchr(text->data, '\0', text->len))
    error = "it holds a NUL byte; save it as text in UTF-8";
  if (error)
    return drop_if(error, text);
  while (starts_with(text, BYTE_ORDER_MARK))
    drop_front(text, strlen(BYTE_ORDER_MARK));
  text->data[text->len] = '\0';
  return NULL;
}

const char *read_text_file(const char *path, file_bytes *text) {
  return read_text_up_to(path, &text_limit, text);
}

char *skip_mark(char *line) {
  size_t len = strlen(BYTE_ORDER_MARK);
  return strncmp(line, BYTE_ORDER_MARK, len) == 0 ? line + len : line;
}

char *cut_line(char **rest) {
  char *line = *rest, *end = line + strcspn(line, "\r\n");
  if (!*line)
    return NULL;
  *rest = end + (*end == '\r');
  *rest += **rest == '\n';
  *end = '\0';
  return skip_mark(line);
}

const char *cut_word(char **rest) {
  char *word = *rest + strspn(*rest, BLANKS), *end = word + strcspn(word, BLANKS);
  *rest = end + strspn(end, BLANKS);
  *end = '\0';
  return word;
}

/* A key that an editor has changed unseen would have every post dropped. */
static const char *trim_key(file_bytes *key) {
  drop_front(key, strspn(key->data, BLANKS));
  while (key->len && strchr(BLANKS, key->data[key->len - 1]))
    key->len--;
  for (size_t i = 0; i < key->len; i++)
    if (key->data[i] < ' ' || key->data[i] > '~')
      return "the key must be one line of printable ASCII";
  key->data[key->len] = '\0';
  return key->len ? NULL : "the key is empty";
}

bool read_key_file(const char *path, file_bytes *key) {
  const char *error = read_text_up_to(path, &key_limit, key);
  if (key->data)
    error = drop_if(trim_key(key), key);
  return !error || log_failure("%s: %s", path, error);
}

/* By the first character, in any Unicode encoding, with or without a byte-order mark. No form of
 * AML starts so: a PDU has its type of address before any byte that is free to vary. */
static bool is_json(const char *bytes, size_t len) {
  size_t at = 0;
  while (at < len && strchr(" \t\r\n\xEF\xBB\xBF\xFE\xFF", bytes[at]))
    at++;
  return at < len && (bytes[at] == '{' || bytes[at] == '[');
}

int decode_message_or_json(ng112_context *context, const char *bytes, size_t len,
                           ng112_message **message) {
  /* States and dequeue registrations are JSON on the wire too. */
  int error = ng112_message_decode(context, bytes, len, message);
  return (error == NG112_ERR_FORMAT || error == NG112_ERR_SYNTAX) && is_json(bytes, len)
             ? ng112_message_from_json(context, bytes, len, message)
             : error;
}

const char *read_message_file(ng112_context *context, const char *path, ng112_message **message) {
  file_bytes bytes;
  const char *problem = read_file(path, &bytes);
  *message = NULL;
  if (!problem && decode_message_or_json(context, bytes.data, bytes.len, message))
    problem = ng112_context_error(context);
  free(bytes.data);
  return problem;
}
