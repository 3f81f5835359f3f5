//! The tuning parameters of the solver by periods. They affect its speed, and no bound's validity.
//!
//! A unit of work takes about a microsecond. A reference trip is `Instance::trip_cost`.

use std::ops::Range;

use crate::solve::WORK_PER_SECOND;

/// Declares a struct and its one value together, so that each number stands beside its meaning.
macro_rules! parameters {
    ($($(#[$about:meta])* $value:ident: $name:ident {
        $($(#[$meaning:meta])* $field:ident: $type:ty = $number:expr,)*
    })*) => {$(
        $(#[$about])*
        pub(super) struct $name { $($(#[$meaning])* pub $field: $type,)* }
        pub(super) const $value: $name = $name { $($field: $number,)* };
    )*};
}

parameters! {
    /// How the work is divided between the search for plans and the proofs of a bound.
    SCHEDULING: Scheduling {
        /// How long beyond even the shortest time limit the first plan may take.
        grace_seconds: f64 = 0.3,
        /// The work of the tree's first turn, for each port and voyage.
        first_turn: f64 = 1000.0,
        /// The least work of one turn of the search and one of the proof together.
        shortest_turn: f64 = 20_000.0,
        /// The most work of the same.
        longest_turn: f64 = 300_000.0,
        /// The search's share of all the work.
        search_share: Range<f64> = 0.15..0.6,
        /// A plan that is better by less than this share does not count as progress.
        notable_gain: f64 = 1e-4,
        /// The tree is not expected to close a wider gap, so the search gets its largest share.
        hopeless_gap: f64 = 0.025,
        /// Above this gap, the edge relaxation is tried.
        wide_gap: f64 = 0.05,
        /// The work after which it is tried.
        edges_from: f64 = 1e6,
        /// The fewest ports with which it is tried.
        many_ports: usize = 13,
        /// The work after which time windows are tried.
        windows_from: f64 = 4e6,
        /// With more voyages than this, they are tried at once.
        many_voyages: usize = 60,
        /// The share of the proof's work for the tree or the windows, whichever has the better bound.
        leader_share: f64 = 0.85,
        /// How often the tree may fail and be restarted from the best plan.
        most_failures: usize = 3,
        /// Once the proof has ended, the search stops after this much work without a gain, per port and voyage.
        patience: f64 = 30_000.0,
        /// The most such work in all.
        most_patience: f64 = 2e6,
    }

    /// The first plan, by cheapest insertion.
    CONSTRUCTION: Construction {
        /// In a longer route, a call is tried only where it adds fewest miles.
        short_route: usize = 5,
        /// How many plans are built before it gives up.
        most_attempts: usize = 3,
        /// Passes of the local search that relocates single calls.
        most_passes: usize = 5,
    }

    /// The search for plans, by simulated annealing.
    ANNEALING: Annealing {
        /// The probability that two moves are made as one.
        double_moves: f64 = 0.2,
        /// With up to this many ports, the best order of each set of ports is cached.
        few_ports: usize = 13,
        /// How many of the relaxation's routes are kept for each voyage, for moves to copy.
        guiding_routes: usize = 40,
        /// How many voyages a local run works on.
        window: Range<usize> = 6..13,
        /// Sets how often a run takes the whole of a long horizon: for about half of all moves.
        whole_runs: f64 = 2.5,
        /// The probability that a run starts from the rounded relaxation.
        relaxed_starts: f64 = 0.4,
        /// The starting temperature, as a share of the sailing cost of an average call.
        first_temperature: Range<f64> = 0.03..0.25,
        /// The final temperature, likewise.
        last_temperature: f64 = 0.003,
        /// The moves of a run, for each unit of work so far.
        moves_per_work: f64 = 0.03,
        /// Its least and most moves, for each call and tank.
        moves_per_size: Range<f64> = 30.0..5000.0,
        /// How often in a run the penalty on shortage is adjusted.
        penalty_updates: usize = 150,
        /// The share of feasible states that the penalty aims for.
        feasible_share: f64 = 0.25,
        /// How much too high a plan's estimated cost can be, in reference trips.
        estimate_error: f64 = 0.01,
    }

    /// The best volumes and speeds for given routes, by cutting planes.
    SETTLING: Settling {
        /// Rounds of tangents.
        most_rounds: usize = 8,
        /// A tangent is added where the program is this far below a trip's cost, in reference trips.
        precision: f64 = 2e-6,
        /// The shares of extra cargo that fixed speeds leave time for, tried in turn.
        margins: [f64; 3] = [1e-5, 3e-4, 1e-2],
        /// Rounds in which speeds are changed to keep a supply tank within its limits.
        loading_rounds: usize = 4,
        /// The most that a tangent charges for a whole shipload or round trip, in reference trips.
        steepest: f64 = 1e5,
    }

    /// Column generation at one node.
    GENERATION: Generation {
        /// The share of the allowed gap that inexact pricing may use up.
        pricing_share: f64 = 0.1,
        /// At the root, a bound is proven after this many rounds.
        rounds_per_proof: usize = 16,
        /// Dual smoothing: the weight of the best duals so far.
        smoothing: f64 = 0.6,
        /// The rounds of a node before smoothing starts.
        unsmoothed_rounds: usize = 3,
        /// Levelled duals are used while each round cuts their shortfall to this share.
        levelled_progress: f64 = 0.8,
        /// A node that cannot be pruned is left once its bound is this near its value, as a share of the way to the
        /// cutoff.
        tailing_off: f64 = 0.3,
        /// It must also be this near, as a share of the rise from its parent.
        rise_forgone: f64 = 0.25,
        /// Cutting stops after a round that closes less than this share of the gap.
        least_cut_gain: f64 = 0.01,
        /// Stop after this many iterations without improvement.
        most_stalled: usize = 200,
        /// How often a node may regain feasibility before the penalty rises anyway.
        most_repairs: usize = 100,
        /// A round of cuts ages idle rows as much as this many nodes do.
        age_of_round: usize = 8,
        /// For the first columns, each port is inserted into this many trips of its voyage.
        insertions: usize = 3,
    }

    /// The pricing subproblems.
    PRICING: Pricing {
        /// Columns sought from each vessel in one round.
        wanted: usize = 6,
        /// A column is kept if it gains this share of what the best one does.
        worthwhile: f64 = 0.2,
        /// How much too high an estimated reduced cost can be, in reference trips.
        estimate_error: f64 = 1e-3,
        /// The largest multiplier of the budgets. At this, the labels of one set take some 100 MB.
        most_effort: usize = 4096,
        /// Up to this many ports, heuristic pricing tries nearly every set.
        few_ports: usize = 12,
        /// Up to this many, exact pricing starts with a large budget.
        some_ports: usize = 17,
        /// The sets of ports that are kept, per unit of effort.
        sets_kept: usize = 48,
        /// The sets that are extended under each first port, per unit of effort.
        sets_extended: usize = 48,
        /// How many Lagrange multipliers of time are prepared.
        time_prices: usize = 12,
        /// Spatial branch and bound stops at this many regions, which keep the bounds that they have.
        most_regions: usize = 1000,
        /// How far from the estimated volumes a column is sought, as a share of the ship.
        nearby: f64 = 0.06,
        /// Loads are split into bands if one chord would miss by this much, in reference trips.
        chord_error: f64 = 1e-3,
        /// The smallest set of ports for which labels are tested for dominance.
        fewest_dominated: usize = 6,
    }

    /// Cuts for the route formulation.
    CUTS: Cuts {
        /// A cut that is violated by less is not added.
        least_violation: f64 = 0.02,
        /// Up to this many ports, every set is tried.
        few_ports: usize = 8,
        /// Sets are screened with the lots of which a span of voyages delivers at least these shares.
        levels: [f64; 4] = [0.999, 0.7, 0.4, 0.1],
        /// How many sets of each span are then examined lot by lot.
        refined: usize = 4,
        /// The most cuts that one span adds in a round.
        per_span: usize = 2,
        /// The longest span, in voyages, that need not start at the first.
        short_span: usize = 8,
    }

    /// Branch and bound.
    TREE: Branching {
        /// Keeps the open nodes within some 200 MB.
        most_open_nodes: usize = 500_000,
        /// The share of the tree's work that goes to diving.
        dive_share: f64 = 0.15,
        /// With more lots than this, a dive costs more than the search would spend on a better plan.
        most_dived_lots: usize = 300,
        /// Up to this much work it dives all the same, as an easy case may end there.
        early_dives: f64 = 1e6,
        /// Rounds of cuts at the root. Below it, cuts cost more time than they save.
        root_cut_rounds: usize = 30,
        /// The most candidates that strong branching tries.
        trials: usize = 12,
        /// The observations after which a pseudo-cost is trusted.
        reliable: f64 = 4.0,
        /// The weight of strong branching's observations, which overstate the rise as they do no pricing.
        trial_weight: f64 = 0.5,
        /// The priority of branching on all trips or all calls. A finer branch often just moves one elsewhere.
        total_priority: f64 = 2.0,
        /// How often a dive may backtrack.
        dive_retries: usize = 4,
        /// Voyages this far apart hardly interact, so a dive rounds them in one step.
        far_apart: usize = 6,
        /// Counts this near to whole numbers are rounded to a plan.
        nearly_whole: f64 = 0.15,
    }

    /// The early bound, from rows that are summed over blocks of voyages.
    AGGREGATE: Aggregation {
        /// With fewer voyages, it is not tried.
        fewest_voyages: usize = 12,
        /// The fewest voyages in a block.
        shortest_block: usize = 4,
        /// Blocks are lengthened to keep to about this many rows.
        most_rows: usize = 160,
        /// Dual smoothing: the weight of the best duals so far.
        smoothing: f64 = 0.7,
        /// It ends once its bound is within this share of its program's value.
        precision: f64 = 2e-3,
        /// A bound is proven each time that this share has shrunk by this factor.
        progress_per_proof: f64 = 5.0,
        /// It ends after this many rounds at the latest.
        most_rounds: usize = 150,
    }

    /// The bound by time windows. Lengths are in voyages.
    WINDOWS: Decomposition {
        /// The length of a window, over the mean number of voyages in which a lot may be delivered.
        length_per_lot: f64 = 2.0,
        /// Its least and its greatest length.
        length: Range<usize> = 5..13,
        /// With more ports, windows are not tried.
        most_ports: usize = 16,
        /// The work for each window's first tree.
        first_work: f64 = 300_000.0,
        /// The most such work for all of them.
        first_round: f64 = 1.5e6,
        /// Each later tree has this many times the work.
        growth: f64 = 4.0,
    }

    /// The edge relaxation, for cases with many ports.
    EDGES: EdgeBound {
        /// A round that closes less than this share of the gap has stalled.
        small_rise: f64 = 0.004,
        /// It stops after this many stalled rounds.
        patience: usize = 6,
        /// Each port starts with legs to this many of its nearest.
        neighbours: usize = 7,
        /// A cut is dropped after this many solves with a dual of zero.
        most_idle: usize = 4,
        /// A cut that is violated by less is not added.
        least_violation: f64 = 0.01,
        /// The most cuts of each kind, for a vessel or a span of voyages.
        most_cuts: usize = 8,
        /// The longest such span; twice this from the first voyage.
        longest_span: usize = 4,
    }

    /// The arc-flow MILP.
    ARCS: ArcMilp {
        /// The share of the time limit kept for turning its solution into a plan.
        reserve: f64 = 0.03,
        /// How long past the limit that may take.
        grace_seconds: f64 = 0.4,
        /// The share of each limit that the check by routes may take before the MILP.
        check_share: f64 = 0.25,
        /// The most work that it may take.
        check_work: f64 = 5.0 * WORK_PER_SECOND as f64,
    }
}
