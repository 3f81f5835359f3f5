//! Spans of days on a horizon that repeats.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Span {
    pub start: f64,
    pub days: f64,
}

/// More laps than this are counted, but not followed one by one.
const MOST_LAPS: usize = 1000;

impl Span {
    /// From day 0 up to, and not including, the horizon's end.
    pub fn end(self, horizon: f64) -> f64 {
        day_of(self.start + self.days, horizon)
    }

    /// Its parts within the horizon, one for each lap that it touches.
    pub fn pieces(self, horizon: f64) -> impl Iterator<Item = (f64, f64)> {
        let start = day_of(self.start, horizon);
        let piece = move |lap: usize| {
            let end = start + self.days - lap as f64 * horizon;
            (lap == 0 || end > 0.0).then(|| (if lap == 0 { start } else { 0.0 }, end.min(horizon)))
        };
        (0..MOST_LAPS).map_while(piece)
    }
}

fn day_of(day: f64, horizon: f64) -> f64 {
    Some(day.rem_euclid(horizon)).filter(|&day| day < horizon).unwrap_or(0.0)
}

/// The most spans that hold one instant, and the first such day. Each is first shortened by `slack`.
pub(super) fn peak(spans: impl Iterator<Item = Span>, horizon: f64, slack: f64) -> (usize, f64) {
    let (mut events, mut laps) = (Vec::new(), 0_usize);
    for span in spans.filter(|span| span.days > slack) {
        let days = span.days - slack;
        laps = laps.saturating_add((days / horizon) as usize);
        for (from, to) in (Span { days: days % horizon, ..span }).pieces(horizon) {
            events.extend([(from, 1), (to, -1)]);
        }
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (mut count, mut most) = (0_isize, (0, 0.0));
    for (day, change) in events {
        count += change;
        most = if count > most.0 { (count, day) } else { most };
    }
    (laps.saturating_add(most.0 as usize), most.1)
}

/// For each span, a lane for each of its pieces. In order of start, a piece takes the lane that has been
/// free longest, which uses no more lanes than the peak.
pub(super) fn lanes(
    spans: impl Iterator<Item = Span>,
    horizon: f64,
    slack: f64,
) -> Vec<Vec<usize>> {
    let (mut pieces, mut lanes) = (Vec::new(), Vec::new());
    for (index, span) in spans.enumerate() {
        let own = Span { days: (span.days - slack).max(0.0), ..span }.pieces(horizon);
        let before = pieces.len();
        pieces.extend(own.enumerate().map(|(lap, (from, to))| (from, to, index, lap)));
        lanes.push(vec![0; pieces.len() - before]);
    }
    pieces.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut free_from: Vec<f64> = Vec::new();
    for (from, to, index, lap) in pieces {
        let free = (0..free_from.len()).filter(|&lane| free_from[lane] <= from);
        let lane =
            free.min_by(|&a, &b| free_from[a].total_cmp(&free_from[b])).unwrap_or(free_from.len());
        free_from.resize(free_from.len().max(lane + 1), 0.0);
        (free_from[lane], lanes[index][lap]) = (to, lane);
    }
    lanes
}
