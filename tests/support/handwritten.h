/* IGES files laid out by the tests themselves, so that the reader is not judged by the writer. Text that
 * these give lasts for the test. */
#pragma once

#include "iges/document.h"
#include "tests/support/suite.h"

#define MILLIMETRE_GLOBAL                                                                                    \
    ",,4Hpart,8Hpart.igs,4Htest,1H1,32,38,6,308,15,,1.,2,2HMM,1,1.,15H20200102.030405,1.E-6,0.,3HAnn,"       \
    "4HAcme,11,0;"

/* Each entity is its record, as in "110,0,0,0,1,0,0;". Directory fields may come before it, as in
 * "form=1 level=3 matrix=5 color=2 view=7 structure=-9 status=1000000 label=Lid|110,...". */
char *lay_out_file(const char *global, const char *const *entities);
#define FILE_OF(...) lay_out_file(MILLIMETRE_GLOBAL, (const char *const[]){__VA_ARGS__, NULL})

/* Must succeed. The document is destroyed when the test ends. */
ik_document *read_text(const char *text);
#define DOCUMENT_OF(...) read_text(FILE_OF(__VA_ARGS__))

/* With every `old` replaced; there must be one. */
char *replace_text(const char *text, const char *old, const char *replacement);
/* As in "110,0,0,0,1.5,0,0", with strings in quotes; "none" if there is no such entity. */
const char *record_text(const ik_document *document, int32_t number);
#define ASSERT_RECORD(document, number, text) ck_assert_str_eq(record_text(document, number), text)

const char *written_text(const ik_document *document);
/* Gives the path. */
const char *save_text(const char *name, const char *text);
char *load_text(const char *path);
