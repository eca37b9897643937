/* The operations of boolean.h, for models, and of combine.h, for meshes. The two sets have different values.
 *
 * C++ refuses one in the place of the other. C would take it, so with GCC and Clang each function is also a
 * macro, which does not compile when given a constant or a variable of the other set. */
#ifndef IGESKIT_OPERATIONS_H
#define IGESKIT_OPERATIONS_H

/* For ik_model_boolean. */
typedef enum ik_boolean_operation {
    IK_BOOLEAN_UNION = 1,
    IK_BOOLEAN_INTERSECT = 2,
    IK_BOOLEAN_SUBTRACT = 3,
    IK_BOOLEAN_XOR = 4,
    IK_BOOLEAN_MERGE = 5,   /* keeps everything, as one non-manifold part with regions */
    IK_BOOLEAN_IMPRINT = 6, /* the first, with edges where the second meets it */
    IK_BOOLEAN_SLICE = 7,   /* the first, cut by the faces of the second: a part for each piece */
    IK_BOOLEAN_SEPARATE = 8 /* a part for each region of the merge */
} ik_boolean_operation;

/* For ik_mesh_combine. */
typedef enum ik_operation {
    IK_UNION = 0,
    IK_INTERSECT = 1, /* what is in all the operands */
    IK_SUBTRACT = 2,  /* what is in the first and in no other */
    IK_XOR = 3        /* what is in an odd number of them */
} ik_operation;

#if !defined(__cplusplus) && (defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 5))
/* Not for use outside these headers. A constant has the type int, so only its spelling tells its set. An
 * integer type is compatible with both sets or with neither. A refusal is a bit-field of negative width,
 * which the compiler names. */
#define IK_DETAIL_HAS_TYPE(value, type) _Generic((value), type : 1, default : 0)
#define IK_DETAIL_IS_SPELLED(text, prefix)                                                                   \
    (__builtin_strcmp(text, prefix "UNION") == 0 || __builtin_strcmp(text, prefix "INTERSECT") == 0 ||       \
     __builtin_strcmp(text, prefix "SUBTRACT") == 0 || __builtin_strcmp(text, prefix "XOR") == 0)
#define IK_DETAIL_CHECK_OPERATION(value, right_type, wrong_type, wrong_prefix, advice)                       \
    ((void)__extension__ sizeof(struct {                                                                     \
        unsigned advice : IK_DETAIL_IS_SPELLED(#value, wrong_prefix) ||                                      \
                          IK_DETAIL_HAS_TYPE(value, wrong_type) > IK_DETAIL_HAS_TYPE(value, right_type)      \
            ? -1                                                                                             \
            : 1;                                                                                             \
    }))
#endif

#endif
