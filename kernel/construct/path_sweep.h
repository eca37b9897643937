#pragma once

#include "kernel/construct/path_frames.h"
#include "kernel/construct/skin.h"

/* What is swept into one body: a chain, or a face with its loops. */
typedef struct profile {
    chain_array chains;
    loose_face cap; /* no surface for a chain */
    chain_samples samples;
} profile;

typedef ARRAY(profile) profile_array;

/* The place on the path that the profiles belong to. */
typedef struct path_anchor {
    uint32_t piece;
    double fraction;
    transform placement; /* that takes the profiles there */
    profile_reach reach;
} path_anchor;

/* path_anchor.c */
path_anchor anchor_profiles(job *work, profile_array profiles, const chain *path, bool aligns);

/* Adds a body for each profile. They move together, from where the path passes them; with `aligns`, from its
 * start, where they are first centred and stood across it. */
void sweep_along_path(job *work, profile_array profiles, chain path, bool aligns, ik_model *result);
