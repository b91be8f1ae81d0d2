/* The forms that schemas demand of texts. */
#ifndef NGI_CODEC_RECORD_SYNTAX_H
#define NGI_CODEC_RECORD_SYNTAX_H

#include <stdbool.h>

/* A text that breaks its syntax is kept with a warning when read, and refused when written. */
typedef struct ngi_syntax {
  const char *what; /* completes "... is not " */
  bool (*is_valid)(const char *text);
  void (*repair)(char *text); /* optional: mends what can only mean one thing */
  bool droppable;             /* says nothing of the caller, so a bad one is left out instead */
} ngi_syntax;

extern const ngi_syntax ngi_uri_syntax;
extern const ngi_syntax ngi_absolute_uri_syntax;
extern const ngi_syntax ngi_namespace_syntax;
extern const ngi_syntax ngi_language_syntax;
extern const ngi_syntax ngi_name_syntax;        /* an XML name with no colon */
extern const ngi_syntax ngi_server_name_syntax; /* LoST's application unique string */
extern const ngi_syntax ngi_dial_string_syntax;

/* Whether the character may stand inside an XML name. Only ASCII is taken. */
bool ngi_is_name_char(char c);

#endif
