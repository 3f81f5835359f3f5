//! The moves of the search, one function each. A move is `None` where it does not apply.

use super::edits::Draft;
use crate::solve::trip::cheapest_insertion;

/// What moves know beside the schedule.
#[derive(Default)]
pub(super) struct Guide {
    /// For each port, the others from the nearest on.
    pub neighbours: Vec<Vec<usize>>,
    /// By voyage: classes and routes that the relaxation has sailed.
    pub routes: Vec<Vec<(usize, Vec<usize>)>>,
    /// A route of more calls than this has its order searched too.
    pub longest_sorted: usize,
}

/// Each starts from a ship that sails.
type Move = fn(&mut Draft, &Guide, usize) -> Option<()>;

const DOUBLE_MOVES: f64 = 0.2;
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

/// Drafts one move, or now and then two, and mends the calls around them.
pub(super) fn propose(draft: &mut Draft, guide: &Guide) -> Option<()> {
    let ships = draft.schedule.ships_in(draft.window.clone());
    if !draft.schedule.is_feasible() && draft.random.u8(..16) == 0 {
        return relieve_shortage(draft);
    }
    let ship = (0..8)
        .map(|_| draft.random.usize(ships.clone()))
        .find(|&ship| draft.schedule.ships[ship].routing.is_some());
    let Some(ship) = ship else { return start_trip(draft) };
    any_move(draft, guide, ship)?;
    if draft.random.f64() < DOUBLE_MOVES {
        let voyage = nearby_voyage(draft, ship)?;
        let other = any_ship(draft, voyage).filter(|&other| !draft.ports(other).is_empty())?;
        any_move(draft, guide, other)?;
    }
    let chance = [0.0, 0.0, 0.5, 1.0][draft.random.usize(..4)];
    if chance > 0.0 {
        draft.drop_spare_calls(chance);
    }
    draft.cover_gaps()
}

fn any_move(draft: &mut Draft, guide: &Guide, ship: usize) -> Option<()> {
    let mut draw = draft.random.u32(..MOVES.iter().map(|each| each.1).sum::<u32>());
    let kind = MOVES
        .iter()
        .position(|(_, weight)| draw.checked_sub(*weight).map(|rest| draw = rest).is_none())?;
    MOVES[kind].0(draft, guide, ship)
}

fn any_call(draft: &mut Draft, ship: usize) -> usize {
    let position = draft.random.usize(..draft.ports(ship).len());
    draft.order(ship)[position]
}

fn any_ship(draft: &mut Draft, voyage: usize) -> Option<usize> {
    let ships = draft.ships_in(voyage);
    (!ships.is_empty()).then(|| draft.random.usize(ships))
}

fn nearby_voyage(draft: &mut Draft, ship: usize) -> Option<usize> {
    const STEPS: [isize; 12] = [0, 0, 0, 0, -1, -1, -1, 1, 1, 1, -2, 2];
    let voyage =
        draft.vessel(ship).voyage.checked_add_signed(STEPS[draft.random.usize(..STEPS.len())]);
    voyage.filter(|voyage| draft.window.contains(voyage))
}

/// Near ones are likelier.
fn near_port(draft: &mut Draft, guide: &Guide, port: usize) -> Option<usize> {
    let others = &guide.neighbours[port];
    let reach = if draft.random.u8(..4) == 0 { others.len() } else { others.len().min(8) };
    others.get((draft.random.f64().powi(2) * reach as f64) as usize).copied()
}

fn relieve_shortage(draft: &mut Draft) -> Option<()> {
    let Some((port, voyage)) = draft.schedule.shortage(draft.random.f64()) else {
        return start_trip(draft);
    };
    let voyage = voyage.saturating_sub((3.0 * draft.random.f64().powi(2)) as usize);
    let host = draft.host(port, voyage, None)?;
    draft.insert(host, port, None)
}

fn start_trip(draft: &mut Draft) -> Option<()> {
    let ships = draft.schedule.ships_in(draft.window.clone());
    let first = draft.random.usize(ships.clone());
    let ship = (first..ships.end).find(|&ship| draft.ports(ship).is_empty())?;
    let port = draft.random.usize(..draft.schedule.instance.ports());
    draft.insert(ship, port, None)
}

fn drop_call(draft: &mut Draft, _: &Guide, ship: usize) -> Option<()> {
    let port = any_call(draft, ship);
    draft.remove(ship, port);
    Some(())
}

fn add_call(draft: &mut Draft, guide: &Guide, ship: usize) -> Option<()> {
    let port = any_call(draft, ship);
    if draft.random.bool() {
        let near =
            near_port(draft, guide, port).filter(|&near| !draft.ports(ship).contains(near))?;
        return draft.insert(ship, near, None);
    }
    let voyage = nearby_voyage(draft, ship)?;
    let host = draft.host(port, voyage, None)?;
    draft.insert(host, port, None)
}

fn shift_call(draft: &mut Draft, _: &Guide, ship: usize) -> Option<()> {
    let (port, voyage) = (any_call(draft, ship), nearby_voyage(draft, ship)?);
    let host = draft.host(port, voyage, None)?;
    draft.remove(ship, port);
    draft.insert(host, port, None)
}

/// Another ship of a nearby voyage, and one of its calls: if it can, at a port near this one.
fn partner(draft: &mut Draft, guide: &Guide, ship: usize, port: usize) -> Option<(usize, usize)> {
    let (voyage, near) = (nearby_voyage(draft, ship)?, near_port(draft, guide, port)?);
    if let Some(other) = draft.caller(near, voyage).filter(|&other| other != ship) {
        return Some((other, near));
    }
    let other =
        any_ship(draft, voyage).filter(|&other| other != ship && !draft.ports(other).is_empty())?;
    Some((other, any_call(draft, other)))
}

fn swap_calls(draft: &mut Draft, guide: &Guide, ship: usize) -> Option<()> {
    let port = any_call(draft, ship);
    let (other, other_port) =
        partner(draft, guide, ship, port).filter(|partner| partner.1 != port)?;
    draft.remove(ship, port);
    draft.remove(other, other_port);
    draft.insert(ship, other_port, None)?;
    draft.insert(other, port, None)
}

fn replace_call(draft: &mut Draft, guide: &Guide, ship: usize) -> Option<()> {
    let port = any_call(draft, ship);
    let near = near_port(draft, guide, port).filter(|&near| !draft.ports(ship).contains(near))?;
    draft.remove(ship, port);
    draft.insert(ship, near, None)
}

/// Drops a port's calls in some voyages, so that they are laid anew as its tank needs them.
fn reschedule_port(draft: &mut Draft, _: &Guide, ship: usize) -> Option<()> {
    let (port, voyage) = (any_call(draft, ship), draft.vessel(ship).voyage);
    let first = voyage.saturating_sub(draft.random.usize(..4));
    let end = (voyage + draft.random.usize(1..5)).min(draft.schedule.instance.voyages());
    for caller in draft.schedule.ships_in(first..end) {
        if draft.ports(caller).contains(port) {
            draft.remove(caller, port);
        }
    }
    Some(())
}

fn shift_string(draft: &mut Draft, _: &Guide, ship: usize) -> Option<()> {
    let calls = Some(draft.ports(ship).len()).filter(|&calls| calls > 1)?;
    let length = 2 + (draft.random.f64().powi(2) * (calls - 1) as f64) as usize;
    let (start, voyage) = (draft.random.usize(..=calls - length), nearby_voyage(draft, ship)?);
    let mut ports = draft.cut(ship, start..start + length);
    if draft.random.bool() {
        ports.reverse();
    }
    let host = if draft.random.u8(..3) == 0 {
        any_ship(draft, voyage)
    } else {
        draft.host(ports[0], voyage, Some(ship))
    }?;
    ports.into_iter().try_for_each(|port| draft.insert(host, port, None))
}

fn exchange(
    draft: &mut Draft,
    (ship, start): (usize, usize),
    (other, other_start): (usize, usize),
) -> Option<()> {
    let own = draft.cut(ship, start..draft.ports(ship).len());
    let others = draft.cut(other, other_start..draft.ports(other).len());
    draft.splice(ship, start, &others)?;
    draft.splice(other, other_start, &own)
}

/// With a ship that stays in, this moves a trip to another voyage or class.
fn swap_trips(draft: &mut Draft, _: &Guide, ship: usize) -> Option<()> {
    let voyage = nearby_voyage(draft, ship)?;
    let other = any_ship(draft, voyage)
        .filter(|&other| draft.vessel(other).index != draft.vessel(ship).index)?;
    exchange(draft, (ship, 0), (other, 0))
}

/// 2-opt* (Potvin and Rousseau, 1995).
fn swap_tails(draft: &mut Draft, guide: &Guide, ship: usize) -> Option<()> {
    let port = any_call(draft, ship);
    let (other, other_port) = partner(draft, guide, ship, port)?;
    if draft.random.bool() {
        draft.order_mut(other).reverse();
    }
    let position = |ship, port| draft.order(ship).iter().position(|&called| called == port);
    let (start, other_start) = (position(ship, port)? + 1, position(other, other_port)?);
    exchange(draft, (ship, start), (other, other_start))
}

fn dissolve_trip(draft: &mut Draft, _: &Guide, ship: usize) -> Option<()> {
    let mut voyage = nearby_voyage(draft, ship)?;
    for port in draft.cut(ship, 0..draft.ports(ship).len()) {
        if draft.random.u8(..4) == 0 {
            voyage = nearby_voyage(draft, ship).unwrap_or(voyage);
        }
        if let Some(host) = draft.host(port, voyage, Some(ship)) {
            draft.insert(host, port, None)?;
        }
    }
    Some(())
}

fn swap_voyages(draft: &mut Draft, _: &Guide, ship: usize) -> Option<()> {
    let voyage = draft.vessel(ship).voyage;
    let other = nearby_voyage(draft, ship).filter(|&other| other != voyage)?;
    let pairs: Vec<(usize, usize)> = draft.ships_in(voyage).zip(draft.ships_in(other)).collect();
    let mut take = |ship| draft.cut(ship, 0..draft.ports(ship).len());
    let routes: Vec<[Vec<usize>; 2]> =
        pairs.iter().map(|&(own, other)| [take(own), take(other)]).collect();
    pairs.into_iter().zip(routes).try_for_each(|((own, other), [own_route, other_route])| {
        draft.splice(own, 0, &other_route)?;
        draft.splice(other, 0, &own_route)
    })
}

fn adopt_relaxed_route(draft: &mut Draft, guide: &Guide, ship: usize) -> Option<()> {
    let voyage = draft.vessel(ship).voyage;
    let (class, ports) = draft.random.choice(guide.routes.get(voyage)?)?;
    let ship = any_ship(draft, voyage)
        .filter(|&ship| draft.vessel(ship).class == *class)
        .or(Some(ship))?;
    draft.cut(ship, 0..draft.ports(ship).len());
    draft.splice(ship, 0, ports)
}

/// 2-opt or Or-opt, so that two near ports follow each other.
fn reorder(draft: &mut Draft, guide: &Guide, ship: usize) -> Option<()> {
    let calls = Some(draft.ports(ship).len()).filter(|&calls| calls > guide.longest_sorted)?;
    let own = draft.random.usize(..calls);
    let (port, vessel) = (draft.order(ship)[own], draft.vessel(ship));
    let near = near_port(draft, guide, port)?;
    let other = draft
        .order(ship)
        .iter()
        .position(|&called| called == near)
        .unwrap_or(if own < calls / 2 { calls - 1 } else { 0 });
    let (first, last, length) = (own.min(other), own.max(other), draft.random.usize(1..4));
    let kind = draft.random.u8(..6);
    let order = draft.order_mut(ship);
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
