#include "export/svg_page.h"

#include <string.h>

#include "export/polylines.h"

/* Of the page's diagonal. */
#define PAGE_MARGIN_FRACTION 0.02

enum { DRAWN_DIGITS = 7 };

void svg_length(const svg_page *page, const char *before, double value)
{
    output_real(page->file, before, round(value * page->steps_per_unit) / page->steps_per_unit);
}

/* The name is UTF-8. XML has no way to hold most control characters, or U+FFFE and U+FFFF. */
void svg_title(output_file *file, const char *name)
{
    if (!*name)
        return;
    output_text(file, "<title>");
    for (; *name; name++) {
        bool is_noncharacter = strncmp(name, "\xEF\xBF\xBE", 3) == 0 || strncmp(name, "\xEF\xBF\xBF", 3) == 0;
        if (is_noncharacter || (unsigned char)*name < ' ')
            output_text(file, "\xEF\xBF\xBD");
        else if (strchr("<>&", *name))
            output_text(file, *name == '<' ? "&lt;" : *name == '>' ? "&gt;" : "&amp;");
        else
            output_write(file, name, 1);
        name += is_noncharacter ? 2 : 0;
    }
    output_text(file, "</title>");
}

svg_page svg_begin(output_file *file, box2 box, ik_unit unit, double stroke_width)
{
    double size = hypot(box2_extent(box, 0), box2_extent(box, 1));
    size = isnormal(size) ? size : 1;
    svg_page page = {file, pow(10, greater(0, DRAWN_DIGITS - ceil(log10(size))))};
    vec2 margin = v2(PAGE_MARGIN_FRACTION * size, PAGE_MARGIN_FRACTION * size), low = v2_sub(box.low, margin),
         extent = v2_sub(v2_add(box.high, margin), low);
    output_text(file,
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\"");
    output_real(file, " width=\"", extent.u * ik_unit_millimetres(unit));
    output_real(file, "mm\" height=\"", extent.v * ik_unit_millimetres(unit));
    svg_length(&page, "mm\" viewBox=\"", low.u);
    svg_length(&page, " ", low.v);
    svg_length(&page, " ", extent.u);
    svg_length(&page, " ", extent.v);
    svg_length(&page, "\" stroke-width=\"", stroke_width);
    output_text(file,
                "\" fill=\"none\" stroke=\"black\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n");
    return page;
}
