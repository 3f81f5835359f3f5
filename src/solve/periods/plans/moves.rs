//! The moves of the search, one function each. A move is `None` where it does not apply.

use super::edits::Editor;
use crate::solve::periods::ANNEALING;
use crate::solve::trip::cheapest_insertion;

/// What moves know beside the current routes.
#[derive(Default)]
pub(super) struct Guide {
    /// For each port, the others from the nearest on.
    pub neighbours: Vec<Vec<usize>>,
    /// By voyage: services and routes that the relaxation has sailed.
    pub routes: Vec<Vec<(usize, Vec<usize>)>>,
    /// A route of more calls than this has its order searched too.
    pub longest_sorted: usize,
}

/// Each starts from a ship that sails.
type Move = fn(&mut Editor, &Guide, usize) -> Option<()>;

/// With their weights.
const MOVES: [(Move, u32); 13] = [
    (drop_call, 8),
    (add_call, 8),
    (shift_call, 18),
    (swap_calls, 12),
    (replace_call, 4),
    (reschedule_port, 6),
    (shift_string, 8),
    (swap_trips, 8),
    (swap_tails, 4),
    (dissolve_trip, 2),
    (swap_voyages, 1),
    (adopt_relaxed_route, 4),
    (reorder, 12),
];

/// Proposes one move, or now and then two, and then repairs the calls around them.
pub(super) fn propose(editor: &mut Editor, guide: &Guide) -> Option<()> {
    let ships = editor.state.ships_in(editor.window.clone());
    if !editor.state.is_feasible() && editor.random.u8(..16) == 0 {
        return relieve_shortage(editor);
    }
    let ship = (0..8)
        .map(|_| editor.random.usize(ships.clone()))
        .find(|&ship| editor.state.ships[ship].routing.is_some());
    let Some(ship) = ship else { return start_trip(editor) };
    any_move(editor, guide, ship)?;
    if editor.random.f64() < ANNEALING.double_moves {
        let voyage = nearby_voyage(editor, ship)?;
        let other = any_ship(editor, voyage).filter(|&other| !editor.ports(other).is_empty())?;
        any_move(editor, guide, other)?;
    }
    let chance = [0.0, 0.0, 0.5, 1.0][editor.random.usize(..4)];
    if chance > 0.0 {
        editor.drop_spare_calls(chance);
    }
    editor.cover_gaps()
}

fn any_move(editor: &mut Editor, guide: &Guide, ship: usize) -> Option<()> {
    let mut draw = editor.random.u32(..MOVES.iter().map(|each| each.1).sum::<u32>());
    let kind = MOVES
        .iter()
        .position(|(_, weight)| draw.checked_sub(*weight).map(|rest| draw = rest).is_none())?;
    MOVES[kind].0(editor, guide, ship)
}

fn any_call(editor: &mut Editor, ship: usize) -> usize {
    let position = editor.random.usize(..editor.ports(ship).len());
    editor.order(ship)[position]
}

fn any_ship(editor: &mut Editor, voyage: usize) -> Option<usize> {
    let ships = editor.ships_in(voyage);
    (!ships.is_empty()).then(|| editor.random.usize(ships))
}

fn nearby_voyage(editor: &mut Editor, ship: usize) -> Option<usize> {
    const STEPS: [isize; 12] = [0, 0, 0, 0, -1, -1, -1, 1, 1, 1, -2, 2];
    let voyage =
        editor.vessel(ship).voyage.checked_add_signed(STEPS[editor.random.usize(..STEPS.len())]);
    voyage.filter(|voyage| editor.window.contains(voyage))
}

/// Near ones are likelier.
fn near_port(editor: &mut Editor, guide: &Guide, port: usize) -> Option<usize> {
    let others = &guide.neighbours[port];
    let reach = if editor.random.u8(..4) == 0 { others.len() } else { others.len().min(8) };
    others.get((editor.random.f64().powi(2) * reach as f64) as usize).copied()
}

fn relieve_shortage(editor: &mut Editor) -> Option<()> {
    let Some((port, voyage)) = editor.state.shortage(editor.random.f64()) else {
        return start_trip(editor);
    };
    let voyage = voyage.saturating_sub((3.0 * editor.random.f64().powi(2)) as usize);
    let host = editor.host(port, voyage, None)?;
    editor.insert(host, port, None)
}

fn start_trip(editor: &mut Editor) -> Option<()> {
    let ships = editor.state.ships_in(editor.window.clone());
    let first = editor.random.usize(ships.clone());
    let ship = (first..ships.end).find(|&ship| editor.ports(ship).is_empty())?;
    let port = editor.random.usize(..editor.state.instance.ports());
    editor.insert(ship, port, None)
}

fn drop_call(editor: &mut Editor, _: &Guide, ship: usize) -> Option<()> {
    let port = any_call(editor, ship);
    editor.remove(ship, port);
    Some(())
}

fn add_call(editor: &mut Editor, guide: &Guide, ship: usize) -> Option<()> {
    let port = any_call(editor, ship);
    if editor.random.bool() {
        let near =
            near_port(editor, guide, port).filter(|&near| !editor.ports(ship).contains(near))?;
        return editor.insert(ship, near, None);
    }
    let voyage = nearby_voyage(editor, ship)?;
    let host = editor.host(port, voyage, None)?;
    editor.insert(host, port, None)
}

fn shift_call(editor: &mut Editor, _: &Guide, ship: usize) -> Option<()> {
    let (port, voyage) = (any_call(editor, ship), nearby_voyage(editor, ship)?);
    let host = editor.host(port, voyage, None)?;
    editor.remove(ship, port);
    editor.insert(host, port, None)
}

/// Another ship of a nearby voyage, and one of its calls: if it can, at a port near this one.
fn partner(editor: &mut Editor, guide: &Guide, ship: usize, port: usize) -> Option<(usize, usize)> {
    let (voyage, near) = (nearby_voyage(editor, ship)?, near_port(editor, guide, port)?);
    if let Some(other) = editor.caller(near, voyage).filter(|&other| other != ship) {
        return Some((other, near));
    }
    let other = any_ship(editor, voyage)
        .filter(|&other| other != ship && !editor.ports(other).is_empty())?;
    Some((other, any_call(editor, other)))
}

fn swap_calls(editor: &mut Editor, guide: &Guide, ship: usize) -> Option<()> {
    let port = any_call(editor, ship);
    let (other, other_port) =
        partner(editor, guide, ship, port).filter(|partner| partner.1 != port)?;
    editor.remove(ship, port);
    editor.remove(other, other_port);
    editor.insert(ship, other_port, None)?;
    editor.insert(other, port, None)
}

fn replace_call(editor: &mut Editor, guide: &Guide, ship: usize) -> Option<()> {
    let port = any_call(editor, ship);
    let near = near_port(editor, guide, port).filter(|&near| !editor.ports(ship).contains(near))?;
    editor.remove(ship, port);
    editor.insert(ship, near, None)
}

/// Drops a port's calls in some voyages, so that the repair step reinserts them as its tank needs.
fn reschedule_port(editor: &mut Editor, _: &Guide, ship: usize) -> Option<()> {
    let (port, voyage) = (any_call(editor, ship), editor.vessel(ship).voyage);
    let first = voyage.saturating_sub(editor.random.usize(..4));
    let end = (voyage + editor.random.usize(1..5)).min(editor.state.instance.voyages());
    for caller in editor.state.ships_in(first..end) {
        if editor.ports(caller).contains(port) {
            editor.remove(caller, port);
        }
    }
    Some(())
}

fn shift_string(editor: &mut Editor, _: &Guide, ship: usize) -> Option<()> {
    let calls = Some(editor.ports(ship).len()).filter(|&calls| calls > 1)?;
    let length = 2 + (editor.random.f64().powi(2) * (calls - 1) as f64) as usize;
    let (start, voyage) = (editor.random.usize(..=calls - length), nearby_voyage(editor, ship)?);
    let mut ports = editor.cut(ship, start..start + length);
    if editor.random.bool() {
        ports.reverse();
    }
    let host = if editor.random.u8(..3) == 0 {
        any_ship(editor, voyage)
    } else {
        editor.host(ports[0], voyage, Some(ship))
    }?;
    ports.into_iter().try_for_each(|port| editor.insert(host, port, None))
}

fn exchange(
    editor: &mut Editor,
    (ship, start): (usize, usize),
    (other, other_start): (usize, usize),
) -> Option<()> {
    let own = editor.cut(ship, start..editor.ports(ship).len());
    let others = editor.cut(other, other_start..editor.ports(other).len());
    editor.splice(ship, start, &others)?;
    editor.splice(other, other_start, &own)
}

/// With a ship that stays in, this moves a trip to another voyage, class or way.
fn swap_trips(editor: &mut Editor, _: &Guide, ship: usize) -> Option<()> {
    let voyage = nearby_voyage(editor, ship)?;
    let other = any_ship(editor, voyage)
        .filter(|&other| editor.vessel(other).index != editor.vessel(ship).index)?;
    exchange(editor, (ship, 0), (other, 0))
}

/// 2-opt* (Potvin and Rousseau, 1995).
fn swap_tails(editor: &mut Editor, guide: &Guide, ship: usize) -> Option<()> {
    let port = any_call(editor, ship);
    let (other, other_port) = partner(editor, guide, ship, port)?;
    if editor.random.bool() {
        editor.order_mut(other).reverse();
    }
    let position = |ship, port| editor.order(ship).iter().position(|&called| called == port);
    let (start, other_start) = (position(ship, port)? + 1, position(other, other_port)?);
    exchange(editor, (ship, start), (other, other_start))
}

fn dissolve_trip(editor: &mut Editor, _: &Guide, ship: usize) -> Option<()> {
    let mut voyage = nearby_voyage(editor, ship)?;
    for port in editor.cut(ship, 0..editor.ports(ship).len()) {
        if editor.random.u8(..4) == 0 {
            voyage = nearby_voyage(editor, ship).unwrap_or(voyage);
        }
        if let Some(host) = editor.host(port, voyage, Some(ship)) {
            editor.insert(host, port, None)?;
        }
    }
    Some(())
}

fn swap_voyages(editor: &mut Editor, _: &Guide, ship: usize) -> Option<()> {
    let voyage = editor.vessel(ship).voyage;
    let other = nearby_voyage(editor, ship).filter(|&other| other != voyage)?;
    let pairs: Vec<(usize, usize)> = editor.ships_in(voyage).zip(editor.ships_in(other)).collect();
    let mut take = |ship| editor.cut(ship, 0..editor.ports(ship).len());
    let routes: Vec<[Vec<usize>; 2]> =
        pairs.iter().map(|&(own, other)| [take(own), take(other)]).collect();
    pairs.into_iter().zip(routes).try_for_each(|((own, other), [own_route, other_route])| {
        editor.splice(own, 0, &other_route)?;
        editor.splice(other, 0, &own_route)
    })
}

fn adopt_relaxed_route(editor: &mut Editor, guide: &Guide, ship: usize) -> Option<()> {
    let voyage = editor.vessel(ship).voyage;
    let (service, ports) = editor.random.choice(guide.routes.get(voyage)?)?;
    let ship = any_ship(editor, voyage)
        .filter(|&ship| editor.vessel(ship).service == *service)
        .or(Some(ship))?;
    editor.cut(ship, 0..editor.ports(ship).len());
    editor.splice(ship, 0, ports)
}

/// 2-opt or Or-opt, so that two near ports follow each other.
fn reorder(editor: &mut Editor, guide: &Guide, ship: usize) -> Option<()> {
    let calls = Some(editor.ports(ship).len()).filter(|&calls| calls > guide.longest_sorted)?;
    let own = editor.random.usize(..calls);
    let (port, vessel) = (editor.order(ship)[own], editor.vessel(ship));
    let near = near_port(editor, guide, port)?;
    let other = editor
        .order(ship)
        .iter()
        .position(|&called| called == near)
        .unwrap_or(if own < calls / 2 { calls - 1 } else { 0 });
    let (first, last, length) = (own.min(other), own.max(other), editor.random.usize(1..4));
    let kind = editor.random.u8(..6);
    let order = editor.order_mut(ship);
    match kind {
        0 => order[first..last].reverse(),
        1 => order[first + 1..=last].reverse(),
        2 => order[first..=last].reverse(),
        3 => order[first..=last].rotate_left(length.min(last - first)),
        4 => order[first..=last].rotate_right(length.min(last - first)),
        _ => {
            order[own..].rotate_left(1);
            let (position, _) = cheapest_insertion(vessel, &order[..calls - 1], port);
            order[position..].rotate_right(1);
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::super::edits::Edits;
    use super::super::state::SearchState;
    use super::*;
    use crate::case::Draft;
    use crate::solve::periods::{Instance, Needs};
    use crate::solve::trip::Profile;
    use crate::solve::{Clock, PortSet};

    /// By ship. There are three ships in each of two voyages, and the move starts from the first.
    type Routes = Vec<Vec<usize>>;
    const START: [&[usize]; 6] = [&[0, 1, 2, 3], &[4, 5], &[], &[7, 6], &[1], &[]];
    const RELAXED: [usize; 2] = [6, 2];

    /// The distinct results of a move over many seeds. Each is checked to be a set of valid routes.
    fn outcomes(apply: Move) -> Vec<Routes> {
        let draft = Draft::load("yamal").unwrap().set("model.idle_ships", true);
        let case = draft.set("model.split_deliveries", false).resolve().unwrap();
        let (case, clock) = (case.canonical(), Clock::unlimited());
        let needs = Needs::of(&case);
        let instance = Instance::new(&case, &needs);
        let mut state = SearchState::new(&instance, 10.0);
        assert_eq!(state.ships_in(0..2), 0..START.len());
        for (ship, order) in START.iter().enumerate().filter(|(_, order)| !order.is_empty()) {
            let profile = Profile::new(state.ships[ship].vessel, order.to_vec(), &clock);
            state.reroute(ship, Some(Rc::new(profile.unwrap())));
        }
        state.accept_all();
        let neighbours = (0..8).map(|port| (0..8).filter(|&it| it != port).collect()).collect();
        let guide =
            Guide { neighbours, routes: vec![vec![(0, RELAXED.into())]], longest_sorted: 3 };
        let outcome = |seed: u64| {
            let (edits, random) = (&mut Edits::default(), &mut fastrand::Rng::with_seed(seed));
            let mut editor = Editor { state: &state, edits, random, window: 0..2 };
            apply(&mut editor, &guide, 0)?;
            let routes: Routes = (0..6).map(|ship| editor.order(ship).into()).collect();
            assert!((0..6).all(|ship| editor.ports(ship) == PortSet::of(&routes[ship])));
            let is_unsplit =
                |voyage: &[Vec<usize>]| PortSet::of(&voyage.concat()).len() == calls(voyage);
            assert!(routes.chunks(3).all(is_unsplit), "{routes:?}");
            Some(routes).filter(|routes| *routes != START)
        };
        let mut all: Vec<Routes> = (0..2000).filter_map(outcome).collect();
        all.sort();
        all.dedup();
        assert!(!all.is_empty());
        all
    }

    fn calls(routes: &[Vec<usize>]) -> usize {
        routes.concat().len()
    }

    /// The ship and port of each call that is gone, and of each that is new.
    fn changes(routes: &Routes) -> [Vec<(usize, usize)>; 2] {
        let all = || (0..6).flat_map(|ship| (0..8).map(move |port| (ship, port)));
        let is = |&(ship, port): &(usize, usize)| {
            [START[ship], &routes[ship]].map(|it| it.contains(&port))
        };
        [[true, false], [false, true]]
            .map(|change| all().filter(|call| is(call) == change).collect())
    }

    #[test]
    fn drop_call_drops_any_one_call() {
        let dropped: Vec<_> = outcomes(drop_call).iter().map(changes).collect();
        assert_eq!(dropped, [3, 2, 1, 0].map(|port| [vec![(0, port)], vec![]]));
    }

    #[test]
    fn add_call_adds_one_and_takes_it_from_any_other_ship_of_its_voyage() {
        for [gone, new] in outcomes(add_call).iter().map(changes) {
            let [(ship, port)] = new[..] else { panic!("{new:?}") };
            assert!(gone.iter().all(|it| it.1 == port && it.0 / 3 == ship / 3), "{gone:?}");
        }
    }

    #[test]
    fn shift_call_moves_one_call_within_or_between_voyages() {
        let all: Vec<_> = outcomes(shift_call).iter().map(changes).collect();
        assert!(all.iter().all(|[gone, new]| new.len() == 1 && gone[0] == (0, new[0].1)));
        assert!([0, 1].iter().all(|&voyage| all.iter().any(|[_, new]| new[0].0 / 3 == voyage)));
    }

    #[test]
    fn swap_calls_exchanges_two_ports() {
        let all = outcomes(swap_calls);
        for routes in all.iter().filter(|routes| routes[3..] == START[3..] && routes[1] != START[1])
        {
            let [gone, new] = changes(routes);
            assert_eq!(new, [(0, gone[1].1), (1, gone[0].1)]);
        }
        assert!(all.iter().any(|it| it[1] != START[1]) && all.iter().any(|it| it[3] != START[3]));
    }

    #[test]
    fn replace_call_keeps_the_number_of_the_ships_calls() {
        for routes in outcomes(replace_call) {
            assert!(routes[0].len() == 4 && changes(&routes)[1].len() == 1, "{routes:?}");
        }
    }

    #[test]
    fn reschedule_port_drops_one_ports_calls_in_several_voyages() {
        let all: Vec<_> = outcomes(reschedule_port).iter().map(changes).collect();
        assert!(
            all.iter().all(|[gone, new]| new.is_empty() && gone.iter().all(|it| it.1 == gone[0].1))
        );
        assert!(all.iter().any(|[gone, _]| *gone == [(0, 1), (4, 1)]));
    }

    #[test]
    fn shift_string_moves_consecutive_calls_to_one_ship() {
        for [gone, new] in outcomes(shift_string).iter().map(changes).filter(|it| !it[0].is_empty())
        {
            let own: Vec<usize> = gone.iter().filter(|it| it.0 == 0).map(|it| it.1).collect();
            assert!(own.len() > 1 && own.windows(2).all(|pair| pair[1] == pair[0] + 1), "{own:?}");
            assert!(new.iter().all(|it| it.0 == new[0].0 && own.contains(&it.1)), "{new:?}");
        }
    }

    #[test]
    fn swap_trips_exchanges_whole_routes_with_another_voyage() {
        let all = outcomes(swap_trips);
        assert_eq!(all.len(), 3);
        for routes in all {
            assert!((3..6).any(|ship| routes[ship] == START[0] && routes[0] == START[ship]));
        }
    }

    #[test]
    fn swap_tails_exchanges_the_ends_of_two_routes() {
        let all = outcomes(swap_tails);
        assert!(all.iter().all(|routes| routes[0][0] == 0));
        assert!(all.iter().any(|routes| routes[0] == [0, 1, 5] && routes[1] == [4, 2, 3]));
    }

    #[test]
    fn dissolve_trip_leaves_the_ship_at_home_and_adds_no_port() {
        for routes in outcomes(dissolve_trip) {
            assert!(routes[0].is_empty() && changes(&routes)[1].iter().all(|it| it.1 < 4));
        }
    }

    #[test]
    fn swap_voyages_exchanges_all_their_routes() {
        assert_eq!(outcomes(swap_voyages), [[&START[3..], &START[..3]].concat()]);
    }

    #[test]
    fn adopt_relaxed_route_gives_it_to_any_ship_of_its_voyage() {
        let owner = |routes: &Routes| routes.iter().position(|route| *route == RELAXED);
        let mut owners: Vec<_> = outcomes(adopt_relaxed_route).iter().map(owner).collect();
        owners.sort();
        assert_eq!(owners, [0, 1, 2].map(Some));
    }

    #[test]
    fn reorder_changes_the_order_alone() {
        let all = outcomes(reorder);
        assert!(all.iter().all(|routes| changes(routes) == [[], []]));
        assert!(
            [[0, 2, 1, 3], [1, 2, 3, 0]].iter().all(|order| all.iter().any(|it| it[0] == order))
        );
    }
}
