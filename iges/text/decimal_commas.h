/* Reals as SolidWorks writes them where the locale has a decimal comma: "9,5." for 9.5, "6,1E-17", and "9."
 * for
 * 9. Each real still ends in a point or an exponent, so where a real is due, a bare integer begins one. */
#pragma once

#include "iges/document.h"
#include "iges/text/record.h"

/* Each takes the values that parse_record made of `text`, joins those that are one real, and gives how many
 * such reals there were. The entity's values and count leave out its type. */
uint32_t join_entity_decimals(const ik_document *document, iges_entity *entity, text_span text);
uint32_t join_header_decimals(record *global, text_span text);
