/* Every entity of IGES 5.3. schema.h explains the layouts; docs/entities.md is made from this table. */
#include "iges/schema/schema.h"

#include "kernel/base/array.h"

#define BUILT true
#define KEPT false

#define OPAQUE "[* value:v]"
#define PLANE_POINTS "tuple_type:i count:i z:l [count point:Q]"
#define COPIOUS_POINTS                                                                                       \
    "tuple_type:i count:i [tuple_type=1 z:l [count point:Q]] [tuple_type=2 [count point:P]] "                \
    "[tuple_type=3 [count point:P vector:V]]"
#define TEXT_BOX "box_width:l box_height:l font:n slant rotation mirror:i vertical:i start:P"
#define LEADERS "leader_count:i [leader_count leader:p]"
#define CONNECT_POINTS                                                                                       \
    "network_type:i designator:s designator_template:p connect_count:i [connect_count connect_point:p]"
#define ARRAY_POSITIONS "listed_count:i listed_are_left_out:i [listed_count position:i]"
#define GROUP "count:i [count member:m]"
#define FLOW_COUNTS                                                                                          \
    "context_count:i flow_count:i connect_count:i join_count:i name_count:i display_count:i "                \
    "continuation_count:i flow_type:i "
#define FLOW_LISTS                                                                                           \
    "[flow_count flow:r] [connect_count connect_point:r] [join_count join:r] [name_count flow_name:s] "      \
    "[display_count display:p] [continuation_count continuation:r]"
#define SCORED_TEXT "count:i range_count:i [range_count string:i first:i last:i]"
#define ATTRIBUTES "name:s list_type:i count:i [count attribute:i data_type:i value_count:i"

/* clang-format off */
const schema_row SCHEMA_ROWS[] = {
    {-1, "*", KIND_OTHER, KEPT, "unknown", OPAQUE},
    {0, "0", KIND_OTHER, KEPT, "null", OPAQUE},

    {100, "0", KIND_CURVE, BUILT, "circular arc", "z:l center:Q start:Q end:Q"},
    {102, "0", KIND_CURVE, BUILT, "composite curve", "count:i [count curve:p]"},
    {104, "0-3", KIND_CURVE, BUILT, "conic arc", "a b c d:l e:l f:a z:l start:Q end:Q"},
    {106, "1-3", KIND_POINT, BUILT, "point set", COPIOUS_POINTS},
    {106, "11-13", KIND_CURVE, BUILT, "linear path", COPIOUS_POINTS},
    {106, "20-21", KIND_ANNOTATION, KEPT, "centerline", PLANE_POINTS},
    {106, "31-38", KIND_ANNOTATION, KEPT, "section", PLANE_POINTS},
    {106, "40", KIND_ANNOTATION, KEPT, "witness line", PLANE_POINTS},
    {106, "63", KIND_CURVE, BUILT, "closed planar curve", COPIOUS_POINTS},
    {108, "-1-1", KIND_SURFACE, BUILT, "plane", "a b c d:l boundary:p symbol_position:P symbol_size:l"},
    {110, "0-2", KIND_CURVE, BUILT, "line", "start:P end:P"},
    {112, "0", KIND_CURVE, BUILT, "parametric spline curve",
     "spline_type:i continuity:i dimensions:i segments:i [segments+1 breakpoint] "
     "[segments [4 x:l] [4 y:l] [4 z:l]] [?12 terminal:l]"},
    {114, "0", KIND_SURFACE, BUILT, "parametric spline surface",
     "boundary_type:i patch_type:i u_segments:i v_segments:i [u_segments+1 u_breakpoint] "
     "[v_segments+1 v_breakpoint] [u_segments [v_segments [16 x:l] [16 y:l] [16 z:l]] [?48 unused:v]] "
     "[?v_segments+1 [?48 unused:v]]"},
    {116, "0", KIND_POINT, BUILT, "point", "position:P symbol:p"},
    {118, "0-1", KIND_SURFACE, BUILT, "ruled surface", "first_rail:p second_rail:p reversed:i developable:i"},
    {120, "0", KIND_SURFACE, BUILT, "surface of revolution", "axis:p generatrix:p start_angle end_angle"},
    {122, "0", KIND_SURFACE, BUILT, "tabulated cylinder", "directrix:p generatrix_end:P"},
    {123, "0", KIND_OTHER, BUILT, "direction", "direction:V"},
    {124, "0-1,10-12", KIND_ATTRIBUTE, BUILT, "transformation matrix", "row1:V t1:l row2:V t2:l row3:V t3:l"},
    {125, "0-4", KIND_ANNOTATION, KEPT, "flash", "position:Q first_size:l second_size:l rotation shape:p"},
    {126, "0-5", KIND_CURVE, BUILT, "rational B-spline curve",
     "last:i degree:i planar:i closed:i polynomial:i periodic:i [last+degree+2 knot] [last+1 weight] "
     "[last+1 control_point:P] start end normal:H"},
    {128, "0-9", KIND_SURFACE, BUILT, "rational B-spline surface",
     "u_last:i v_last:i u_degree:i v_degree:i u_closed:i v_closed:i polynomial:i u_periodic:i v_periodic:i "
     "[u_last+u_degree+2 u_knot] [v_last+v_degree+2 v_knot] [v_last+1 [u_last+1 weight]] "
     "[v_last+1 [u_last+1 control_point:P]] u_start u_end v_start v_end"},
    {130, "0", KIND_CURVE, BUILT, "offset curve",
     "base:p offset_type:i function:p function_coordinate:i taper_type:i first_distance:l "
     "first_at second_distance:l second_at normal:V start end"},
    {132, "0", KIND_POINT, BUILT, "connect point",
     "position:P symbol:p connection_type:i function:i identifier:s identifier_template:p function_name:s "
     "name_template:p number:i function_code:i swap:i owner:r"},
    {134, "0", KIND_ANALYSIS, KEPT, "node", "position:P displacement_system:t"},
    {136, "0", KIND_ANALYSIS, KEPT, "finite element", "topology:i count:i [count node:p] element_type:s"},
    {138, "0", KIND_ANALYSIS, KEPT, "nodal displacement and rotation",
     "cases:i [cases note:p] count:i [count number:i node:r [cases translation:P rotation:V]]"},
    {140, "0", KIND_SURFACE, BUILT, "offset surface", "indicator:V distance:l base:p"},
    {141, "0", KIND_CURVE, BUILT, "boundary",
     "has_parameter_curves:i preference:i surface:p count:i "
     "[count model_curve:p sense:i parameter_count:i [parameter_count parameter_curve:u]]"},
    {142, "0", KIND_CURVE, BUILT, "curve on surface",
     "creation:i surface:p parameter_curve:u model_curve:p preference:i"},
    {143, "0", KIND_TRIMMED, BUILT, "bounded surface",
     "has_parameter_curves:i surface:p count:i [count boundary:p]"},
    {144, "0", KIND_TRIMMED, BUILT, "trimmed surface",
     "surface:p has_outer:i inner_count:i outer:p [inner_count inner:p]"},
    {146, "0-34", KIND_ANALYSIS, KEPT, "nodal results",
     "note:p subcase:i time value_count:i count:i [count number:i node:r [value_count value]]"},
    {148, "0-34", KIND_ANALYSIS, KEPT, "element results",
     "note:p subcase:i time components:i reporting:i count:i [count number:i element:r topology:i layers:i "
     "layer_type:i location_count:i [location_count location:i] value_count:i [value_count value]]"},

    {150, "0", KIND_SOLID, BUILT, "block", "size:P corner:P x_axis:V z_axis:V"},
    {152, "0", KIND_SOLID, BUILT, "right angular wedge", "size:P top_length:l corner:P x_axis:V z_axis:V"},
    {154, "0", KIND_SOLID, BUILT, "right circular cylinder", "height:l radius:l base:P axis:V"},
    {156, "0", KIND_SOLID, BUILT, "right circular cone frustum",
     "height:l base_radius:l top_radius:l base:P axis:V"},
    {158, "0", KIND_SOLID, BUILT, "sphere", "radius:l center:P"},
    {160, "0", KIND_SOLID, BUILT, "torus", "major_radius:l minor_radius:l center:P axis:V"},
    {162, "0-1", KIND_SOLID, BUILT, "solid of revolution", "profile:p fraction axis_point:P axis:V"},
    {164, "0", KIND_SOLID, BUILT, "solid of linear extrusion", "profile:p length:l direction:V"},
    {168, "0", KIND_SOLID, BUILT, "ellipsoid", "radii:P center:P x_axis:V z_axis:V"},
    {180, "0-1", KIND_SOLID, BUILT, "boolean tree", "count:i [count term:o]"},
    {182, "0", KIND_SOLID, BUILT, "selected component", "tree:p point:P"},
    {184, "0-1", KIND_SOLID, BUILT, "solid assembly", "count:i [count item:p] [?count item_matrix:t]"},
    {186, "0", KIND_SOLID, BUILT, "manifold solid B-rep",
     "shell:p orientation:i void_count:i [void_count void:p void_orientation:i]"},
    {190, "0-1", KIND_SURFACE, BUILT, "plane surface", "origin:p normal:p [form=1 reference:p]"},
    {192, "0-1", KIND_SURFACE, BUILT, "cylindrical surface", "origin:p axis:p radius:l [form=1 reference:p]"},
    {194, "0-1", KIND_SURFACE, BUILT, "conical surface",
     "origin:p axis:p radius:l half_angle [form=1 reference:p]"},
    {196, "0-1", KIND_SURFACE, BUILT, "spherical surface", "center:p radius:l [form=1 axis:p reference:p]"},
    {198, "0-1", KIND_SURFACE, BUILT, "toroidal surface",
     "center:p axis:p major_radius:l minor_radius:l [form=1 reference:p]"},

    {202, "0", KIND_ANNOTATION, KEPT, "angular dimension",
     "note:p first_witness:p second_witness:p vertex:Q radius:l first_leader:p second_leader:p"},
    {204, "0", KIND_ANNOTATION, KEPT, "curve dimension",
     "note:p first_curve:r second_curve:r first_leader:p second_leader:p first_witness:p second_witness:p"},
    {206, "0", KIND_ANNOTATION, KEPT, "diameter dimension", "note:p first_leader:p second_leader:p center:Q"},
    {208, "0", KIND_ANNOTATION, KEPT, "flag note", "corner:P rotation note:p " LEADERS},
    {210, "0", KIND_ANNOTATION, KEPT, "general label", "note:p " LEADERS},
    {212, "0-8,100-102,105", KIND_ANNOTATION, KEPT, "general note",
     "count:i [count characters:i " TEXT_BOX " text:s]"},
    {213, "0", KIND_ANNOTATION, KEPT, "new general note",
     "width:l height:l justification:i corner:P angle baseline:P line_spacing:l count:i "
     "[count variable_pitch:i character_width:l character_height:l character_spacing line_offset:l style:i "
     "character_angle control_codes:s characters:i " TEXT_BOX " text:s]"},
    {214, "1-12", KIND_ANNOTATION, KEPT, "leader",
     "count:i head_height:l head_width:l z:l head:Q [count tail:Q]"},
    {216, "0-2", KIND_ANNOTATION, KEPT, "linear dimension",
     "note:p first_leader:p second_leader:p first_witness:p second_witness:p"},
    {218, "0-1", KIND_ANNOTATION, KEPT, "ordinate dimension", "note:p witness:p [form=1 leader:p]"},
    {220, "0", KIND_ANNOTATION, KEPT, "point dimension", "note:p leader:p enclosure:p"},
    {222, "0-1", KIND_ANNOTATION, KEPT, "radius dimension", "note:p leader:p center:Q [form=1 second_leader:p]"},
    {228, "0-3,5001-9999", KIND_ANNOTATION, KEPT, "general symbol", "note:p count:i [count geometry:p] " LEADERS},
    {230, "0-1", KIND_ANNOTATION, KEPT, "sectioned area",
     "boundary:p pattern:i anchor:P spacing:l angle count:i [count island:p]"},

    {302, "5001-9999", KIND_STRUCTURE, KEPT, "associativity definition",
     "count:i [count back_pointers:i order:i item_count:i [item_count item_type:i]]"},
    {304, "1", KIND_ATTRIBUTE, KEPT, "line font template", "orientation:i template:p spacing:l scale"},
    {304, "2", KIND_ATTRIBUTE, KEPT, "line font pattern", "count:i [count length:l] pattern:s"},
    {306, "0", KIND_STRUCTURE, KEPT, "macro definition", "statements:v"},
    {308, "0", KIND_STRUCTURE, BUILT, "subfigure definition", "depth:i name:s count:i [count content:c]"},
    {310, "0", KIND_ATTRIBUTE, KEPT, "text font definition",
     "code:i name:s supersedes:n grid_scale:i count:i "
     "[count character:i next_x:i next_y:i motions:i [motions pen_up:i x:i y:i]]"},
    {312, "0-1", KIND_ANNOTATION, KEPT, "text display template", TEXT_BOX},
    {314, "0", KIND_ATTRIBUTE, BUILT, "color definition", "red green blue name:s"},
    {316, "0", KIND_ATTRIBUTE, KEPT, "units data", "count:i [count quantity:s unit:s scale]"},
    {320, "0", KIND_STRUCTURE, BUILT, "network subfigure definition",
     "depth:i name:s count:i [count content:c] " CONNECT_POINTS},
    {322, "0", KIND_ATTRIBUTE, KEPT, "attribute table definition", ATTRIBUTES "]"},
    {322, "1", KIND_ATTRIBUTE, KEPT, "attribute table with values", ATTRIBUTES " [value_count value:k]]"},
    {322, "2", KIND_ATTRIBUTE, KEPT, "attribute table with displays",
     ATTRIBUTES " [value_count value:k template:p]]"},

    {402, "1", KIND_STRUCTURE, BUILT, "group", GROUP},
    {402, "2", KIND_STRUCTURE, KEPT, "external logical reference index", "count:i [count symbol:s entity:r]"},
    {402, "3", KIND_STRUCTURE, KEPT, "views visible",
     "view_count:i count:i [view_count view:t] [?count entity:r]"},
    {402, "4", KIND_STRUCTURE, KEPT, "views visible with attributes",
     "view_count:i count:i [view_count view:t line_font:i line_font_definition:t color:n line_weight:i] "
     "[?count entity:r]"},
    {402, "5", KIND_STRUCTURE, KEPT, "label display",
     "count:i [count view:t position:P leader:p label_level:i entity:r]"},
    {402, "6", KIND_STRUCTURE, KEPT, "view list", "view_count:i count:i view:t [count entity:r]"},
    {402, "7", KIND_STRUCTURE, BUILT, "group without back pointers", GROUP},
    {402, "8", KIND_STRUCTURE, KEPT, "signal string",
     "name_count:i node_count:i schematic_count:i physical_count:i [name_count signal:s] [node_count node:r] "
     "[schematic_count schematic:r] [physical_count physical:r]"},
    {402, "9", KIND_STRUCTURE, BUILT, "single parent", "parent_count:i count:i parent:p [count child:p]"},
    {402, "10", KIND_STRUCTURE, KEPT, "text node",
     "point_count:i description_count:i [point_count point:r] box_width:l box_height:l font:n slant rotation "
     "mirror:i vertical:i"},
    {402, "11", KIND_STRUCTURE, KEPT, "connect node",
     "point_count:i value_count:i [point_count point:r] [value_count value:v]"},
    {402, "12", KIND_STRUCTURE, KEPT, "external reference file index", "count:i [count symbol:s entity:r]"},
    {402, "13", KIND_STRUCTURE, KEPT, "dimensioned geometry",
     "dimension_count:i count:i dimension:r [count geometry:r]"},
    {402, "14", KIND_STRUCTURE, BUILT, "ordered group", GROUP},
    {402, "15", KIND_STRUCTURE, BUILT, "ordered group without back pointers", GROUP},
    {402, "16", KIND_STRUCTURE, KEPT, "planar associativity", "matrix_count:i count:i plane:t [count entity:r]"},
    {402, "18", KIND_STRUCTURE, KEPT, "flow", FLOW_COUNTS "function:i " FLOW_LISTS},
    {402, "19", KIND_STRUCTURE, KEPT, "segmented views visible",
     "count:i [count view:t breakpoint display:i color:n line_font:n line_weight:i]"},
    {402, "20", KIND_STRUCTURE, KEPT, "piping flow", FLOW_COUNTS FLOW_LISTS},
    {402, "21", KIND_STRUCTURE, KEPT, "recalculable dimension",
     "dimension_count:i count:i dimension:r orientation:i angle [count geometry:r location:i point:P]"},
    {402, "5001-9999", KIND_STRUCTURE, KEPT, "implementor's associativity", OPAQUE},
    {402, "*", KIND_STRUCTURE, KEPT, "associativity", OPAQUE},
    {404, "0-1", KIND_STRUCTURE, KEPT, "drawing",
     "view_count:i [view_count view:m origin:Q [form=1 rotation]] count:i [count annotation:p]"},

    {406, "1", KIND_ATTRIBUTE, KEPT, "definition levels", "count:i [count level:i]"},
    {406, "2", KIND_ATTRIBUTE, KEPT, "region restriction", "count:i vias:i components:i circuitry:i"},
    {406, "3", KIND_ATTRIBUTE, KEPT, "level function", "count:i function:i [count>1 description:s]"},
    {406, "4", KIND_ATTRIBUTE, KEPT, "region fill", "count:i fill:i obsolete:v"},
    {406, "5", KIND_ATTRIBUTE, KEPT, "line widening",
     "count:i width:l cornering:i extension_type:i justification:i extension:l"},
    {406, "6", KIND_ATTRIBUTE, KEPT, "drilled hole",
     "count:i drill_diameter:l finish_diameter:l plated:i lower_layer:i upper_layer:i"},
    {406, "7", KIND_ATTRIBUTE, KEPT, "reference designator", "count:i designator:s"},
    {406, "8", KIND_ATTRIBUTE, KEPT, "pin number", "count:i pin:s"},
    {406, "9", KIND_ATTRIBUTE, KEPT, "part number", "count:i generic:s military:s vendor:s internal:s"},
    {406, "10", KIND_ATTRIBUTE, KEPT, "hierarchy",
     "count:i line_font:i view:i level:i blank_status:i line_weight:i color:i"},
    {406, "11", KIND_ANALYSIS, KEPT, "tabular data",
     "count:i property_type:i dependents:i independents:i [independents variable_type:i] "
     "[independents value_count:i] [count-3-independents-independents value]"},
    {406, "12", KIND_ATTRIBUTE, KEPT, "external reference file list", "count:i [count file:s]"},
    {406, "13", KIND_ATTRIBUTE, KEPT, "nominal size", "count:i size size_name:s [count>2 standard:s]"},
    {406, "14", KIND_ATTRIBUTE, KEPT, "flow line specification", "count:i [count specification:s]"},
    {406, "15", KIND_ATTRIBUTE, BUILT, "name", "count:i name:s"},
    {406, "16", KIND_ATTRIBUTE, KEPT, "drawing size", "count:i size:Q"},
    {406, "17", KIND_ATTRIBUTE, KEPT, "drawing units", "count:i unit_flag:i unit_name:s"},
    {406, "18", KIND_ATTRIBUTE, KEPT, "intercharacter spacing", "count:i percent"},
    {406, "19", KIND_ATTRIBUTE, KEPT, "line font", "count:i pattern:i"},
    {406, "20", KIND_ATTRIBUTE, KEPT, "highlight", "count:i highlighted:i"},
    {406, "21", KIND_ATTRIBUTE, KEPT, "pick", "count:i not_pickable:i"},
    {406, "22", KIND_ATTRIBUTE, KEPT, "uniform rectangular grid",
     "count:i finite:i lines:i unweighted:i origin:Q spacing:Q columns:i rows:i"},
    {406, "23", KIND_ATTRIBUTE, KEPT, "associativity group type", "count:i group_type:i group_name:s"},
    {406, "24", KIND_ATTRIBUTE, KEPT, "level to layer map",
     "count:i levels:i [levels level:i native_level:s layer:i function:s]"},
    {406, "25", KIND_ATTRIBUTE, KEPT, "artwork stackup", "count:i identifier:s levels:i [levels level:i]"},
    {406, "26", KIND_ATTRIBUTE, KEPT, "board drilled hole",
     "count:i drill_diameter:l finish_diameter:l function:i"},
    {406, "27", KIND_ATTRIBUTE, KEPT, "generic data", "count:i name:s pairs:i [pairs data_type:i value:k]"},
    {406, "28", KIND_ATTRIBUTE, KEPT, "dimension units",
     "count:i secondary_position:i unit:i character_set:i format:s fraction:i precision:i"},
    {406, "29", KIND_ATTRIBUTE, KEPT, "dimension tolerance",
     "count:i secondary:i tolerance_type:i placement:i upper lower suppress_sign:i fraction:i precision:i"},
    {406, "30", KIND_ATTRIBUTE, KEPT, "dimension display data",
     "count:i dimension_type:i label_position:i character_set:i label:s decimal_symbol:i witness_angle "
     "alignment:i text_level:i placement:i arrowheads:i initial_value notes:i [notes note:i first:i last:i]"},
    {406, "31", KIND_ATTRIBUTE, KEPT, "basic dimension",
     "count:i lower_left:Q lower_right:Q upper_right:Q upper_left:Q"},
    {406, "32", KIND_ATTRIBUTE, KEPT, "drawing sheet approval", "count:i approver:s organization:s date:s"},
    {406, "33", KIND_ATTRIBUTE, KEPT, "drawing sheet identifier", "count:i sheet:i revision:s"},
    {406, "34", KIND_ATTRIBUTE, KEPT, "underscore", SCORED_TEXT},
    {406, "35", KIND_ATTRIBUTE, KEPT, "overscore", SCORED_TEXT},
    {406, "36", KIND_ATTRIBUTE, KEPT, "closure", "count:i [count closure:i]"},
    {406, "5001-9999", KIND_ATTRIBUTE, KEPT, "implementor's property", "count:i [count value:v]"},
    {406, "*", KIND_ATTRIBUTE, KEPT, "property", "count:i [count value:v]"},

    {408, "0", KIND_STRUCTURE, BUILT, "subfigure instance", "definition:p translation:P scale"},
    {410, "0", KIND_STRUCTURE, KEPT, "view", "number:i scale left:p top:p right:p bottom:p back:p front:p"},
    {410, "1", KIND_STRUCTURE, KEPT, "perspective view",
     "number:i scale normal:V reference:P eye:P up:V distance:l u_range:Q v_range:Q depth_clipping:i w_range:Q"},
    {412, "0", KIND_STRUCTURE, BUILT, "rectangular array",
     "base:p scale corner:P columns:i rows:i spacing:Q rotation " ARRAY_POSITIONS},
    {414, "0", KIND_STRUCTURE, BUILT, "circular array",
     "base:p positions:i center:P radius:l start_angle step_angle " ARRAY_POSITIONS},
    {416, "0,2", KIND_STRUCTURE, KEPT, "external reference", "file:s symbol:s"},
    {416, "1", KIND_STRUCTURE, KEPT, "external file", "file:s"},
    {416, "3", KIND_STRUCTURE, KEPT, "external name", "symbol:s"},
    {416, "4", KIND_STRUCTURE, KEPT, "external library reference", "library:s symbol:s"},
    {418, "0", KIND_ANALYSIS, KEPT, "nodal load or constraint", "count:i load_type:i node:r [count table:p]"},
    {420, "0", KIND_STRUCTURE, BUILT, "network subfigure instance",
     "definition:p translation:P scale:V " CONNECT_POINTS},
    {422, "0", KIND_ATTRIBUTE, KEPT, "attribute row", "value:T"},
    {422, "1", KIND_ATTRIBUTE, KEPT, "attribute rows", "rows:i [?rows value:T]"},
    {430, "0-1", KIND_SOLID, BUILT, "solid instance", "solid:p"},

    {502, "1", KIND_TOPOLOGY, BUILT, "vertex list", "count:i [count vertex:P]"},
    {504, "1", KIND_TOPOLOGY, BUILT, "edge list",
     "count:i [count curve:p start_list:p start_index:i end_list:p end_index:i]"},
    {508, "0-1", KIND_TOPOLOGY, BUILT, "loop",
     "count:i [count is_vertex:i list:p index:i orientation:i parameter_count:i "
     "[parameter_count isoparametric:i parameter_curve:u]]"},
    {510, "1", KIND_TRIMMED, BUILT, "face", "surface:p count:i has_outer:i [count loop:p]"},
    {514, "1-2", KIND_TOPOLOGY, BUILT, "shell", "count:i [count face:p orientation:i]"},
    {600, "0-9999", KIND_STRUCTURE, KEPT, "macro instance", OPAQUE},
};
/* clang-format on */

const uint16_t SCHEMA_ROW_COUNT = COUNT_OF(SCHEMA_ROWS);
