#pragma once

#include "iges/text/entities.h"

/* Looks at some of the records of curves, surfaces and matrices before any is read, for what holds of the
 * file as a whole. Says whether its reals have decimal commas.
 * Fails the job if most records do not fit their layouts. */
bool preview_records(job *work, const card_deck *deck, const card_run *runs, const ik_document *document);

/* Whether an entity, as it was read from `run`, makes sense only with decimal commas. */
bool needs_decimal_commas(job *work, const card_deck *deck, card_run run, const ik_document *document,
                          const iges_entity *entity);
