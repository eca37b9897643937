/* The check that igesedit makes before it writes, given a faulty result that is built by hand. */
#include "tools/edit/result_checks.h"

#include "igeskit/assembly.h"
#include "kernel/topology/model.h"
#include "tests/support/solids.h"

/* A face of a cube, on a plane of no size, cannot be read. */
JOB_TEST(a_result_that_does_not_read_back_is_refused)
{
    ik_model *cube = NULL;
    ck_assert_int_eq(ik_model_copy(test_context(), block_between(v3(0, 0, 0), v3(10, 10, 10)), &cube), IK_OK);
    session run = session_open((word_list){0}, false);
    conversion task = {.run = &run};
    session_begin_file(&run, "cube");
    ck_assert_ptr_eq(if_it_reads_back(&task, cube), cube);
    face *shape = &cube->parts.items[0].body.faces.items[0];
    shape->surface = surface_plane(work->keep, &(transform){0});
    ck_assert_ptr_null(if_it_reads_back(&task, cube));
    session_end_file(&run, false);
    ck_assert_int_eq(session_close(&run), 1);
}

TEST_MAIN(a_result_that_does_not_read_back_is_refused)
