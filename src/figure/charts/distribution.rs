//! How a measure is spread over the points: histograms, cumulative curves and boxes.

use std::collections::BTreeMap;

use super::bars::slot;
use super::chart::Chart;
use super::roles::Form;
use crate::analysis::Frames;
use crate::figure::FigureSpec;
use crate::figure::layout::{Painted, PlotAxis, Sheet, Style, Symbol};
use crate::figure::render::{INK, Pen, Rect, contrast};

/// The rows of one series at one place of one panel.
#[derive(Default)]
struct Observed {
    /// In order.
    values: Vec<f64>,
    /// With those that have no value.
    rows: usize,
}

impl Observed {
    /// Interpolated linearly, as the aggregates are.
    fn quantile(&self, share: f64) -> f64 {
        let place = share * (self.values.len() - 1) as f64;
        let (below, above) = (self.values[place as usize], self.values[place.ceil() as usize]);
        below + place.fract() * (above - below)
    }
}

/// By panel, place and series.
struct Samples(BTreeMap<[usize; 3], Observed>);

impl Samples {
    fn of(chart: &Chart) -> Self {
        let mut samples = BTreeMap::<_, Observed>::new();
        for each in &chart.observations {
            let sample = samples.entry([each.panel, each.x as usize, each.series]).or_default();
            sample.values.extend(each.y);
            sample.rows += 1;
        }
        samples.values_mut().for_each(|sample| sample.values.sort_by(f64::total_cmp));
        Self(samples)
    }

    fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.values().flat_map(|sample| sample.values.iter().copied())
    }

    /// Those that have values, after their place and series.
    fn in_panel(&self, panel: usize) -> impl Iterator<Item = (f64, usize, &Observed)> {
        let own = self.0.iter().filter(move |(key, it)| key[0] == panel && !it.values.is_empty());
        own.map(|(&[_, place, series], sample)| (place as f64, series, sample))
    }

    fn note_missing(&self, sheet: &mut Sheet, outcome: &str) {
        let rows: usize = self.0.values().map(|sample| sample.rows).sum();
        let missing = rows - self.values().count();
        if missing > 0 {
            sheet.note(format!("No value is known for {missing} of {rows}, {outcome}."));
        }
    }
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].map(|it| it * power).into_iter();
    steps.find(|&it| it >= 0.999_999 * least).unwrap_or(10.0 * power)
}

pub(crate) fn histogram(frames: &Frames, spec: &FigureSpec, style: &Style) -> Painted {
    let chart = Chart::new(frames, spec, Form::Distribution)?;
    let samples = Samples::of(&chart);
    let largest = samples.0.values().map(|sample| sample.values.len()).max().unwrap_or(0);
    let values = samples.values();
    let (low, high) = (
        values.clone().reduce(f64::min).unwrap_or(0.0),
        values.clone().reduce(f64::max).unwrap_or(1.0),
    );
    // Rice's rule, with edges at round numbers; whole values stand in the middle of their bars.
    let bins =
        spec.bins.map_or((2.0 * (largest as f64).cbrt()).clamp(5.0, 50.0), |bins| bins as f64);
    let is_whole = values.clone().all(|value| value.fract() == 0.0);
    let span =
        if high - low > 1e-9 * high.abs() { high - low } else { 0.01 * high.abs().max(1e-9) };
    let step = round_step(0.7 * span / bins).max(f64::from(is_whole));
    let start = if is_whole && step == 1.0 { low - 0.5 } else { (low / step).floor() * step };
    let bin = move |value: f64| ((value - start) / step + 1e-9) as usize;
    let count = bin(high) + 1;
    let tally = move |sample: &Observed| {
        let mut counts = vec![0.0; count];
        sample.values.iter().for_each(|&value| counts[bin(value)] += 1.0);
        counts
    };
    let edge = move |bin: usize| start + step * bin as f64;
    let x = PlotAxis::linear([edge(0), edge(count)].into_iter(), &chart.y_label);
    let x = if is_whole { x.whole() } else { x }.cut(style.x_range, chart.y_format.factor, values);
    let counts: Vec<f64> = samples.0.values().flat_map(tally).collect();
    let label = spec.y_label.as_deref().unwrap_or("Count");
    let y = PlotAxis::linear(counts.iter().copied().chain([0.0]), label).whole().cut(
        style.y_range,
        1.0,
        counts.into_iter(),
    );
    Ok(Box::new(move |sheet| {
        let palette = &sheet.style.palette;
        sheet.legend(chart.series_legend(|series| Symbol::Line(palette.pen(series).unmarked())));
        samples.note_missing(sheet, "which are left out");
        chart.draw(sheet, [&x, &y], |sheet, panel, index| {
            for (_, series, sample) in samples.in_panel(index) {
                let bars = tally(sample).into_iter().enumerate();
                let bars = bars.map(|(bin, count)| [(edge(bin), count), (edge(bin + 1), count)]);
                if chart.series.len() > 1 {
                    // Outlines, so that no series hides another.
                    let outline = [(edge(0), 0.0)]
                        .into_iter()
                        .chain(bars.flatten())
                        .chain([(edge(count), 0.0)]);
                    panel.plot(sheet, outline, palette.pen(series).unmarked());
                } else {
                    let colour = palette.parts([1])[0];
                    bars.for_each(|[left, right]| {
                        sheet.bar(panel.rect_between((left.0, 0.0), right), colour)
                    });
                }
            }
        });
    }))
}

pub(crate) fn cumulative(frames: &Frames, spec: &FigureSpec, style: &Style) -> Painted {
    let chart = Chart::new(frames, spec, Form::Distribution)?;
    let samples = Samples::of(&chart);
    let x = match spec.log_x {
        Some(true) => PlotAxis::logarithmic("log_x", samples.values(), &chart.y_label)?,
        _ => PlotAxis::linear(samples.values(), &chart.y_label),
    };
    let x = x.cut(style.x_range, chart.y_format.factor, samples.values());
    let label = format!("{} (%)", spec.y_label.as_deref().unwrap_or("Share at or below"));
    let y = PlotAxis::between(0.0, 102.0, label).cut(style.y_range, 100.0, [].into_iter());
    Ok(Box::new(move |sheet| {
        let palette = &sheet.style.palette;
        sheet.legend(chart.series_legend(|series| Symbol::Line(palette.pen(series).unmarked())));
        samples.note_missing(sheet, "so a curve ends below 100%");
        chart.draw(sheet, [&x, &y], |sheet, panel, index| {
            for (_, series, Observed { values, rows }) in samples.in_panel(index) {
                let share = |count: usize| 100.0 * count as f64 / *rows as f64;
                let steps = values
                    .iter()
                    .enumerate()
                    .flat_map(|(index, &value)| [(value, share(index)), (value, share(index + 1))]);
                let end = (x.range.1.max(values[values.len() - 1]), share(values.len()));
                panel.plot(sheet, steps.chain([end]), palette.pen(series).unmarked());
            }
        });
    }))
}

pub(crate) fn boxes(frames: &Frames, spec: &FigureSpec, style: &Style) -> Painted {
    let chart = Chart::new(frames, spec, Form::DistributionByCategory)?;
    let (samples, count) = (Samples::of(&chart), chart.series.len());
    let y = chart.y_axis(style, samples.values(), false)?;
    // With no x, each series is a category.
    let is_by_series = chart.categories.is_none();
    let x = if is_by_series {
        PlotAxis::categories(chart.series.clone(), "")
    } else {
        chart.category_axis()
    };
    Ok(Box::new(move |sheet| {
        let (palette, pen) = (&sheet.style.palette, Pen::plain(INK, 0.7));
        let fill = |series: usize| match is_by_series || count == 1 {
            true => palette.parts([3])[0],
            false => palette.fill(series, count),
        };
        sheet.legend(
            chart
                .series_legend(|it| Symbol::Swatch(fill(it)))
                .into_iter()
                .filter(|_| !is_by_series),
        );
        sheet.note(
            "Boxes span the quartiles. Whiskers reach the last value within 1.5 box lengths.",
        );
        samples.note_missing(sheet, "which are left out");
        chart.draw(sheet, [&x, &y], |sheet, panel, index| {
            for (place, series, sample) in samples.in_panel(index) {
                let (left, right) = if is_by_series {
                    slot(series as f64, 0, 1)
                } else {
                    slot(place, series, count)
                };
                let [lower, median, upper] = [0.25, 0.5, 0.75].map(|share| sample.quantile(share));
                let reach = lower - 1.5 * (upper - lower)..=upper + 1.5 * (upper - lower);
                let (near, far): (Vec<f64>, Vec<f64>) =
                    sample.values.iter().partition(|it| reach.contains(it));
                let at = |value: f64| panel.at((left + right) / 2.0, value);
                let whole = panel.rect_between((left, lower), (right, upper));
                let body =
                    Rect::around(whole.centre(), (0.85 * whole.width()).min(50.0), whole.height());
                let level = |value: f64, share: f64| {
                    [-share, share].map(|side| (at(value).0 + side * body.width(), at(value).1))
                };
                let ends = [near.first(), near.last()].map(|end| *end.unwrap_or(&median));
                sheet.line(ends.map(at), pen);
                ends.into_iter().for_each(|end| sheet.line(level(end, 0.25), pen));
                sheet.outlined(body.corners(), Some(fill(series)), pen);
                sheet.line(level(median, 0.5), Pen::plain(contrast(fill(series)), 1.3));
                sheet.hollow_markers(far.into_iter().map(at), 1.4, Pen::marked(INK, 0));
            }
        });
    }))
}
