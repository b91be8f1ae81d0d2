/* Each public message struct is described once, by a table. Copying it from the host, its JSON
 * view, and the regular parts of its XML all follow from that table. */
#ifndef NGI_CODEC_RECORD_RECORD_H
#define NGI_CODEC_RECORD_RECORD_H

#include "base/json.h"
#include "base/report.h"
#include "base/xml.h"
#include "base/xml_write.h"
#include "codec/record/syntax.h"

typedef enum ngi_kind {
  NGI_TOKEN,      /* const char *, white space collapsed */
  NGI_TEXT,       /* const char *, trimmed */
  NGI_EXTENSION,  /* const char *: an unknown element, as text */
  NGI_RECORD,     /* a pointer to a struct, in an element that the field names */
  NGI_CHOICE,     /* the same, in an element that the struct's record or variant names */
  NGI_DIAGNOSTIC, /* const ng112_diagnostic *; JSON shows it, and does not read it */
  NGI_TIME,       /* ng112_time */
  NGI_BOOL,       /* int32_t */
  NGI_INTEGER,    /* int32_t; it has no XML */
  NGI_ENUM,       /* an enum, with `names` */
  NGI_NUMBER,     /* double; its XML is written by hand */
  NGI_POSITIONS,  /* const ng112_position * with a count; its XML is written by hand */
  NGI_GROUP,      /* an element round further fields of the same struct; JSON does not show it */
  NGI_CUSTOM      /* XML by hand, for members that other fields describe */
} ngi_kind;

#define NGI_LAST_POINTER NGI_DIAGNOSTIC

enum {
  NGI_LIST = 1 << 0,      /* an array of pointers, with a count */
  NGI_REQUIRED = 1 << 1,  /* missing: a warning on reading; `stand_in` or an error on writing */
  NGI_ALWAYS = 1 << 2,    /* written even when it is zero or empty */
  NGI_ATTRIBUTE = 1 << 3, /* in XML an attribute... */
  NGI_CONTENT = 1 << 4,   /* ...or the element's own text... */
  NGI_OTHER_ATTRIBUTES = 1 << 5, /* ...or all attributes that no field names */
  NGI_WORDS = 1 << 6,            /* a list in one element, with spaces between */
  NGI_MISPLACED = 1 << 7,        /* where products put it by mistake: read, never written */
  NGI_SAME_RANK = 1 << 8,        /* may stand in any order with the field before it */
  NGI_REPEATS = 1 << 9,          /* a group that may occur more than once */
  NGI_PAIRED = 1 << 10,          /* required where the field before it is set; else not written */
  NGI_QUALIFIED = 1 << 11,       /* other attributes, each of which needs a namespace */
  NGI_UNPADDED = 1 << 12,        /* the schema allows no white space round its text */
  NGI_OWN_SCOPE = 1 << 13,       /* a choice that is written so that a peer can cut it out */
  NGI_UNTRIMMED = 1 << 14        /* white space round the text is part of it; it has no XML */
};

typedef struct ngi_encoder {
  ngi_xml_writer xml;
  ngi_report *report;
} ngi_encoder;

/* Failures go to the report. `read` is given the owner's element for an attribute; otherwise each
 * child of the field's name, or of any name if it has none, and says whether it took the child. */
typedef struct ngi_custom {
  bool (*read)(ngi_report *report, const ngi_xml *element, void *object);
  void (*write)(ngi_encoder *encoder, const void *object);
} ngi_custom;

/* Fields stand in the schema's order, at most 64 to a record. */
typedef struct ngi_field {
  const char *json; /* NULL: not in the JSON view, and not copied through this field */
  const char *xml;
  ngi_kind kind;
  unsigned flags;
  uint16_t offset;
  uint16_t aux;     /* the offset of a list's count, or of a number's has_ member */
  ngi_ns ns;        /* none: that of the enclosing element, or none for an attribute */
  uint32_t only;    /* the owner's variants that have the field; 0: all */
  uint32_t accepts; /* NGI_CHOICE: the variants that stand here; 0: all */
  const struct ngi_record *record;
  const char *const *names; /* by value, from 0, up to a NULL; "" for a value with no name */
  const ngi_syntax *syntax;
  const char *stand_in; /* written where a required value is absent, and read as absent */
  const ngi_custom *custom;
} ngi_field;

typedef struct ngi_variant {
  const char *name;
  ngi_ns ns;
} ngi_variant;

/* For a struct that fields cannot describe. `write_json` writes the members of an open object. */
typedef struct ngi_by_hand {
  void *(*copy)(ngi_report *report, const void *given);
  bool (*read_json)(ngi_report *report, const ngi_json *json, void *object);
  void (*write_json)(ngi_json_writer *writer, const void *object);
} ngi_by_hand;

typedef struct ngi_record {
  const char *name; /* for messages; also its element, where no field or variant names that */
  ngi_ns ns;        /* of that element, and of its children if the field's namespace is not */
  size_t size;
  const ngi_field *fields;
  size_t field_count;
  const ngi_variant *variants; /* by the value of the `type` member that follows `size` */
  size_t variant_count;
  size_t diagnostics_offset; /* of a message's list; the count follows it */
  bool unordered;
  /* Checks and repairs a whole struct, wherever it came from. */
  bool (*finish)(ngi_report *report, uint32_t line, void *object);
  /* Gives a shallow copy that is ready for writing as XML, or NULL after a failure. */
  const void *(*prepare)(ngi_report *report, const void *object);
  /* These replace the fields' XML: `read` of the open element, `write` of its attributes and
   * content. */
  void (*read)(ngi_report *report, const ngi_xml *element, void *object);
  void (*write)(ngi_encoder *encoder, const void *object);
  const ngi_by_hand *by_hand;
  size_t reserved_offset; /* 0: it has no `reserved` */
} ngi_record;

#define NGI_BIT(variant) (UINT32_C(1) << (variant))
#define NGI_AT(type, member) .offset = offsetof(type, member)
#define NGI_AT_WITH(type, member, other) NGI_AT(type, member), .aux = offsetof(type, other)
#define NGI_FIELDS(table) .fields = (table), .field_count = NGI_COUNT(table)
#define NGI_RESERVED(type) .reserved_offset = offsetof(type, reserved)
#define NGI_VARIANTS(table) .variants = (table), .variant_count = NGI_COUNT(table)

/* Fields that most records have. */
#define NGI_EXTENSIONS_AT(name, type, member, count, more_flags) \
  { name, NULL, NGI_EXTENSION, NGI_LIST | (more_flags), NGI_AT_WITH(type, member, count) }
#define NGI_EXTENSIONS(type) NGI_EXTENSIONS_AT("extensions", type, extensions, extension_count, 0)
#define NGI_ATTRIBUTES(type, more_flags) \
  { \
    "attributes", NULL, NGI_RECORD, NGI_LIST | NGI_OTHER_ATTRIBUTES | (more_flags), \
        NGI_AT_WITH(type, attributes, attribute_count), .record = &ngi_attribute_record \
  }
#define NGI_LANG(type) \
  { \
    "lang", "lang", NGI_TOKEN, NGI_ATTRIBUTE, NGI_AT(type, lang), .ns = NGI_NS_XML, \
                                                                  .syntax = &ngi_language_syntax \
  }

extern const ngi_record ngi_text_record, ngi_attribute_record;

/* field.c: members by their fields */

#define NGI_MEMBER(type, object, offset) (*(type *)((char *)(object) + (offset)))

/* 0 for a record with no variants. */
int32_t ngi_variant_of(const ngi_record *record, const void *object);
/* NULL for an unknown variant. */
const char *ngi_variant_name(const ngi_record *record, int32_t variant);

ngi_ns ngi_variant_ns(const ngi_record *record, int32_t variant);
/* The first field with that flag, or NULL. */
const ngi_field *ngi_flagged_field(const ngi_record *record, unsigned flag);

static inline bool ngi_field_applies(const ngi_field *field, int32_t variant) {
  return !field->only || (field->only & NGI_BIT(variant));
}

/* Takes the lowest index out of a set, not empty, that has a bit for each field. */
static inline size_t ngi_take_first_field(uint64_t *set) {
  size_t index = (size_t)__builtin_ctzll(*set);
  *set &= *set - 1;
  return index;
}

/* The rest of ngi_field_is_set(), for a field that is no list and no pointer. */
bool ngi_field_has_value(const ngi_field *field, const void *object, int32_t variant);

static inline bool ngi_field_is_set(const ngi_field *field, const void *object, int32_t variant) {
  if (field->flags & NGI_LIST)
    return NGI_MEMBER(size_t, object, field->aux) != 0;
  return field->kind <= NGI_LAST_POINTER ? NGI_MEMBER(const void *, object, field->offset) != NULL
                                         : ngi_field_has_value(field, object, variant);
}

static inline bool ngi_field_is_required(const ngi_field *field, const void *object,
                                         int32_t variant) {
  return (field->flags & (NGI_REQUIRED | NGI_PAIRED)) && ngi_field_applies(field, variant) &&
         ((field->flags & NGI_REQUIRED) || ngi_field_is_set(field - 1, object, variant));
}

/* A list's items, or a pointer member as a list of one or none. */
const void *const *ngi_field_items(const ngi_field *field, const void *object, size_t *count);
/* Appends to a list or sets a pointer member. NULL adds nothing. */
void ngi_field_add(ngi_report *report, const ngi_field *field, void *object, const void *item);

/* Fails unless XML can hold the text. */
bool ngi_check_clean(ngi_report *report, const char *name, ngi_slice text, uint32_t line);
/* A checked, tidied copy for a text field. NULL if it is empty, or after a failure. */
const char *ngi_field_text(ngi_report *report, const ngi_field *field, ngi_slice text,
                           uint32_t line);
void ngi_field_set_number(const ngi_field *field, void *object, double value);
/* The value with that name in any letter case, or -1. */
int32_t ngi_field_enum(const ngi_field *field, ngi_slice name);
/* NULL for a value out of range. */
const char *ngi_field_enum_name(const ngi_field *field, int32_t value);

/* copy.c: a checked deep copy, in the report's arena, of a struct from the host. The rest of the
 * library sees only such copies, and what it has decoded itself. NULL after a failure. */
void *ngi_record_copy(ngi_report *report, const ngi_record *record, const void *given);

/* json.c */
bool ngi_record_read_json(ngi_report *report, const ngi_record *record, const ngi_json *json,
                          void *object);
void ngi_record_write_json(ngi_json_writer *writer, const ngi_record *record, const void *object);

/* from_xml.c */

/* The variant that `element` is, with a warning if it is misspelt; -1 if it is none. */
int32_t ngi_record_match(ngi_report *report, const ngi_record *record, const ngi_xml *element);
bool ngi_record_read_into(ngi_report *report, const ngi_record *record, int32_t variant,
                          const ngi_xml *element, void *object);
/* NULL after a failure. */
void *ngi_record_read(ngi_report *report, const ngi_record *record, int32_t variant,
                      const ngi_xml *element);
/* The text of an element that should hold nothing else, with a warning if it is empty. */
ngi_slice ngi_leaf_text(ngi_report *report, const ngi_xml *element);
/* Warns of text that stands between the children of `element`. */
void ngi_check_no_text(ngi_report *report, const ngi_xml *element);
/* Reads what `element` holds into `object`, with no check of the whole. */
void ngi_read_content(ngi_report *report, const ngi_record *record, int32_t variant, ngi_ns ns,
                      const ngi_xml *element, void *object);
/* Reads the attribute fields, and keeps or warns of the other attributes. */
void ngi_read_attributes(ngi_report *report, const ngi_record *record, const ngi_xml *element,
                         void *object);

/* unknown.c: elements and attributes that no field names */

/* Where an extension stands: in an element of `record`, which may be a group of a larger struct. */
typedef struct ngi_place {
  const ngi_record *record;
  int32_t variant;
  ngi_ns ns;
  size_t struct_size;
} ngi_place;

/* Counts `len` more bytes of them; false, with a warning, once too many are kept. */
bool ngi_has_room_for_unknown(ngi_report *report, const ngi_xml *element, size_t len);
/* Keeps an unknown child of an element in `parent_ns` in `field`, which may be NULL, or warns. */
void ngi_keep_unknown(ngi_report *report, const ngi_field *field, ngi_ns parent_ns,
                      const ngi_xml *child, void *object);
void ngi_keep_attribute(ngi_report *report, const ngi_field *field, const ngi_xml *element,
                        const ngi_xml_attribute *given, void *object);
/* A tidied copy of an extension that is given as text, or NULL. With a `place`, it must be one that
 * a reader would keep there as an extension. */
const char *ngi_extension_from(ngi_report *report, const ngi_field *field, const ngi_place *place,
                               ngi_slice text, uint32_t line);
/* A namespace that can be declared, and that no codec knows. */
bool ngi_is_foreign_namespace(const char *uri);
void ngi_write_other_attributes(ngi_encoder *encoder, const ngi_field *field, const char *owner,
                                const void *object);

/* qnames.c: a list field that holds element names: "name", or "{namespace}name" for a foreign one
 */

typedef struct ngi_vocabulary {
  ngi_ns ns; /* of the list's element, where it must be the default namespace */
  size_t size;
  /* The usual spelling of a known name, with its namespace; NULL for another. */
  const char *(*find)(ngi_slice local, ngi_ns *ns);
} ngi_vocabulary;

void ngi_read_qnames(ngi_report *report, const ngi_vocabulary *vocabulary, const ngi_field *field,
                     const ngi_xml *element, void *object);
/* Gives names from the host the form that reading gives. The list must be the library's own. */
bool ngi_settle_qnames(ngi_report *report, const ngi_vocabulary *vocabulary, const ngi_field *field,
                       void *object);
/* The element has the field's JSON name. An empty list is not written. */
void ngi_write_qnames(ngi_encoder *encoder, const ngi_vocabulary *vocabulary,
                      const ngi_field *field, const void *object);

/* to_xml.c: failures go to the encoder's report */

/* Writes the element that the record or the variant names. */
void ngi_record_write(ngi_encoder *encoder, const ngi_record *record, const void *object);
void ngi_write_field(ngi_encoder *encoder, const ngi_field *field, ngi_ns ns, const char *owner,
                     const void *object);

/* document.c: whole messages */

/* `*message` is freed with ngi_owner_free(). */
int ngi_document_decode(ng112_context *context, const ngi_record *record, const void *bytes,
                        size_t len, void *message);
/* For a struct from the host. */
int ngi_document_encode(ng112_context *context, const ngi_record *record, const void *given,
                        ng112_bytes **bytes);
/* For a struct that the library made. Appends to `out`. */
int ngi_document_write(ng112_context *context, const ngi_record *record, const void *object,
                       ngi_buffer *out);
/* Gives the message its diagnostics, or frees it after a failure. */
int ngi_document_finish(ngi_report *report, const ngi_record *record, void *object, void *message);

#endif
