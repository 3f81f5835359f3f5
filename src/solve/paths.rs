//! Shortest paths, which bound a leg's length even where distances break the triangle inequality.

/// Between node 0, a supply port, and nodes `1..=ports`; by way of receiving ports only, as no trip
/// passes its supply port.
pub(crate) fn shortest_paths(ports: usize, length: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let mut paths: Vec<Vec<f64>> =
        (0..=ports).map(|from| (0..=ports).map(|to| length(from, to)).collect()).collect();
    for via in 1..=ports {
        let onward = paths[via].clone();
        for row in &mut paths {
            let to_via = row[via];
            row.iter_mut()
                .zip(&onward)
                .for_each(|(direct, rest)| *direct = direct.min(to_via + rest));
        }
    }
    paths
}

/// Row 0 of `shortest_paths` alone, for each port (Dijkstra).
pub(crate) fn from_supply(ports: usize, length: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut least: Vec<f64> = (1..=ports).map(|to| length(0, to)).collect();
    let mut open: Vec<usize> = (0..ports).collect();
    while let Some(index) =
        (0..open.len()).min_by(|&a, &b| least[open[a]].total_cmp(&least[open[b]]))
    {
        let via = open.swap_remove(index);
        for &port in &open {
            least[port] = least[port].min(least[via] + length(via + 1, port + 1));
        }
    }
    least
}
