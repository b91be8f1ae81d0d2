/* Reads one AML message, in any of its forms, and prints its location as a PIDF-LO.
 *
 *   cc aml_to_pidf.c $(pkg-config --cflags --libs libng112) && ./a.out < sms.txt */
#include <ng112/ng112.h>
#include <stdio.h>

int main(void) {
  static char input[65536];
  size_t len = fread(input, 1, sizeof input, stdin);
  if (!feof(stdin)) {
    fputs("the input cannot be read, or is too long for AML\n", stderr);
    return 1;
  }

  ng112_context *context;
  if (ng112_context_new(NULL, &context))
    return 1;

  ng112_aml *aml = NULL;
  ng112_pidf *pidf = NULL;
  ng112_bytes *xml = NULL;
  int error = ng112_aml_decode(context, input, len, &aml);
  if (!error)
    error = ng112_aml_to_pidf(context, aml, &pidf);
  if (!error)
    error = ng112_pidf_encode(context, pidf, &xml);
  if (error)
    fprintf(stderr, "%s\n", aml && aml->error ? aml->error->message : ng112_context_error(context));
  else
    fputs(xml->data, stdout);

  ng112_bytes_free(xml);
  ng112_pidf_free(pidf);
  ng112_aml_free(aml);
  ng112_context_free(context);
  return error != 0;
}
