/* Reads the Start and Global sections. */
#pragma once

#include "iges/header.h"
#include "iges/text/cards.h"

/* A bad field is reported and takes its default. Says whether all text is UTF-8. */
bool read_header(job *work, const card_deck *deck, iges_header *header);
