/* Prints, as JSON, the tables that the JSON view follows. The Node.js binding compares its
 * TypeScript declarations with them. */
#include <stdio.h>

/* Its table of formats is static. NOLINTNEXTLINE(bugprone-suspicious-include) */
#include "codec/message.c"

static void print_record(const ngi_record *record);

static void print_names(const char *const *names) {
  printf("{\"names\": [");
  for (const char *const *name = names; *name; name++)
    printf("%s\"%s\"", name == names ? "" : ", ", *name);
  printf("]}");
}

static void print_type(const ngi_field *field) {
  if (field->record)
    print_record(field->record);
  else if (field->kind == NGI_ENUM)
    print_names(field->names);
  else if (field->kind == NGI_POSITIONS)
    printf("\"positions\"");
  else if (field->kind == NGI_BOOL)
    printf("\"boolean\"");
  else if (field->kind == NGI_NUMBER || field->kind == NGI_INTEGER)
    printf("\"number\"");
  else
    printf("\"string\"");
}

static void print_members(const ngi_record *record, int32_t variant) {
  for (size_t i = 0; i < record->field_count; i++) {
    const ngi_field *field = &record->fields[i];
    if ((field->flags & NGI_MISPLACED) || !ngi_field_applies(field, variant))
      continue;
    if (field->kind == NGI_GROUP) {
      print_members(field->record, variant);
    } else if (field->json) {
      printf(", {\"name\": \"%s\", \"isList\": %d, \"isRequired\": %d, \"type\": ", field->json,
             (field->flags & NGI_LIST) != 0,
             field->kind == NGI_NUMBER && (field->flags & NGI_REQUIRED));
      print_type(field);
      printf("}");
    }
  }
}

/* Each variant is an array: its name, which is empty where there is only one, then its members. */
static void print_record(const ngi_record *record) {
  if (record->by_hand) {
    printf("\"byHand\"");
    return;
  }
  const char *comma = "";
  printf("{\"variants\": [");
  for (int32_t variant = 0; !variant || (size_t)variant < record->variant_count; variant++) {
    const char *name = record->variants ? ngi_variant_name(record, variant) : "";
    if (!name)
      continue;
    printf("%s[\"%s\"", comma, name);
    print_members(record, variant);
    printf("]");
    comma = ", ";
  }
  printf("]}");
}

int main(void) {
  print_record(&message_record);
  return 0;
}
