#include "kernel/heal/repair.h"

body sew_body(job *work, const body *loose, const ik_heal_options *options, ik_heal_result *result)
{
    body solid = *loose;
    repairer r = repairer_for(work, loose, options, 1);
    r.counts.free_edges_before = body_free_edge_count(loose);
    sew_edges(&r, &solid);
    remove_duplicate_faces(&r, &solid);
    remove_slivers(&r, &solid);
    r.counts.free_edges = body_free_edge_count(&solid);
    *result = r.counts;
    return solid;
}
