#include "kernel/edit/law.h"

#include "kernel/math/vector.h"

/* Fritsch and Butland's: the harmonic mean of the two rises, or 0 at a peak. */
static double rate_at_value(real_array law, bool is_cyclic, uint32_t index)
{
    const double *values = law.items;
    uint32_t last = law.count - 1;
    if (!is_cyclic && (index == 0 || index == last))
        return index ? values[last] - values[last - 1] : values[1] - values[0];
    double before = values[index] - values[index ? index - 1 : last - 1],
           after = values[index < last ? index + 1 : 1] - values[index];
    return before * after > 0 ? 2 * before * after / (before + after) : 0;
}

law_point law_at(real_array values, bool is_cyclic, double x)
{
    assert(values.count > 1);
    uint32_t i = (uint32_t)clamp(floor(x), 0, values.count - 2);
    double held = clamp(x - i, 0, 1), rise = values.items[i + 1] - values.items[i];
    double first = rate_at_value(values, is_cyclic, i), second = rate_at_value(values, is_cyclic, i + 1);
    double quadratic = 3 * rise - 2 * first - second, cubic = first + second - 2 * rise;
    return (law_point){values.items[i] + held * (first + held * (quadratic + held * cubic)),
                       first + held * (2 * quadratic + 3 * held * cubic), x - i - held};
}
