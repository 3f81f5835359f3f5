//! The moves of the search, one function each. A move is `None` where it does not apply.

use super::editor::{Anchor, Editor};
use super::state::End;
use super::trip::{DatedTrip, Pacing};
use crate::solve::trip::cheapest_insertion;

/// Each starts from the trip at a place.
type Move = fn(&mut Editor, usize) -> Option<()>;

/// With their weights.
const MOVES: [(Move, u32); 16] = [
    (shift, 16),
    (stretch, 18),
    (jump, 4),
    (rebook, 5),
    (swap_starts, 6),
    (swap_with_next, 5),
    (swap_calls, 8),
    (replace_call, 3),
    (add_call, 5),
    (drop_call, 4),
    (move_call, 10),
    (split, 2),
    (reorder, 2),
    (change_service, 3),
    (dissolve, 3),
    (|editor, _| add_trip(editor), 3),
];

pub(super) fn propose(editor: &mut Editor) -> Option<()> {
    let Some(place) = editor.any_trip() else { return add_trip(editor) };
    let mut draw = editor.random.u32(..MOVES.iter().map(|each| each.1).sum::<u32>());
    let chosen = MOVES
        .iter()
        .find(|(_, weight)| draw.checked_sub(*weight).map(|rest| draw = rest).is_none())?;
    chosen.0(editor, place)?;
    editor.repair()
}

/// The same trip, sooner or later.
fn shift(editor: &mut Editor, place: usize) -> Option<()> {
    let end = if editor.random.bool() { End::Start } else { End::Return };
    let (mut trip, slot) = editor.take(place);
    let step = editor.step(&slot, end);
    trip.start_on(editor.trade, slot.start + step);
    trip.sail(editor.trade, Pacing::Keep)?;
    editor.put(trip, Some(slot))
}

/// One end of the trip moves, by other speeds on every leg or on the leg at that end.
fn stretch(editor: &mut Editor, place: usize) -> Option<()> {
    let end = if editor.random.bool() { End::Start } else { End::Return };
    let (mut trip, slot) = editor.take(place);
    let step = editor.step(&slot, end);
    editor.move_end(&mut trip, end, step)?;
    editor.put(trip, Some(slot))
}

/// To where another trip of its class comes home, or leaves.
fn jump(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut trip, slot) = editor.take(place);
    let steps = editor.steps();
    let start = match editor.random.u8(..3) {
        0 => {
            editor.state.trip(editor.state.near(slot.class, End::Return, slot.start, steps)?).end()
        }
        1 => {
            editor.state.trip(editor.state.near(slot.class, End::Start, slot.end, steps)?).start
                - trip.days
        }
        _ => slot.start + (2.0 * editor.random.f64() - 1.0) * editor.trade.interval.max(trip.days),
    };
    trip.start_on(editor.trade, start);
    let slot = editor.slot_of(&trip);
    editor.fit(trip, slot, Anchor::Start)
}

/// Books what its ports now want, or moves some room from one call to another.
fn rebook(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut trip, slot) = editor.take(place);
    if editor.random.bool() {
        return editor.fit(trip, slot, Anchor::Any);
    }
    let [from, to] = [(); 2].map(|()| editor.random.usize(..trip.ports.len()));
    let volume = trip.vessel(editor.trade).room.min(2.0 * editor.trade.typical.volume)
        * editor.random.f64().powi(3)
        / 3.0;
    // With one call, it only gains room or only loses it.
    let (loses, gains) = if from != to {
        (true, true)
    } else {
        [(true, false), (false, true)][editor.random.usize(..2)]
    };
    trip.booked[from] = (trip.booked[from] - f64::from(loses) * volume).max(0.0);
    trip.booked[to] += f64::from(gains) * volume;
    let pacing = if editor.random.bool() { Pacing::Keep } else { Pacing::Days(trip.days) };
    trip.sail(editor.trade, pacing)?;
    editor.put(trip, Some(slot))
}

/// Two trips take each other's places, and with them each other's class.
fn swap_starts(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut own, own_slot) = editor.take(place);
    let other = editor.nearby(own_slot.start)?;
    let (mut other, other_slot) = editor.take(other);
    let anchor = editor.anchor();
    if own_slot.class != other_slot.class || editor.random.u8(..8) == 0 {
        std::mem::swap(&mut own.service, &mut other.service);
    }
    editor.fit(own, other_slot, anchor)?;
    editor.fit(other, own_slot, anchor)
}

/// A hull makes two trips in the other order.
fn swap_with_next(editor: &mut Editor, place: usize) -> Option<()> {
    let (first, first_slot) = editor.take(place);
    let next =
        editor.state.near(first_slot.class, End::Start, first_slot.end - 0.05 * first.days, 0)?;
    let (second, second_slot) = editor.take(next);
    editor.fit(second, first_slot.open_at(End::Return), Anchor::Start)?;
    editor.fit(first, second_slot.open_at(End::Start), Anchor::Return)
}

fn insert(editor: &mut Editor, trip: &mut DatedTrip, port: usize, booked: f64) -> Option<()> {
    (!trip.ports.contains(&port)).then_some(())?;
    let position = match editor.random.u8(..4) {
        0 => editor.random.usize(..=trip.ports.len()),
        _ => cheapest_insertion(trip.vessel(editor.trade), &trip.ports, port).0,
    };
    // Out and home are often equally far, and either order may suit the tanks.
    let position = if trip.ports.len() == 1 { editor.random.usize(..2) } else { position };
    trip.insert_call(position, port, booked);
    Some(())
}

fn take_call(editor: &mut Editor, trip: &mut DatedTrip) -> (usize, f64) {
    trip.remove_call(editor.random.usize(..trip.ports.len()))
}

fn swap_calls(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut own, own_slot) = editor.take(place);
    let other = editor.nearby(own_slot.start)?;
    let (mut other, other_slot) = editor.take(other);
    let (given, got) = (take_call(editor, &mut own), take_call(editor, &mut other));
    (given.0 != got.0).then_some(())?;
    insert(editor, &mut own, got.0, got.1)?;
    insert(editor, &mut other, given.0, given.1)?;
    editor.fit(own, own_slot, Anchor::Any)?;
    editor.fit(other, other_slot, Anchor::Any)
}

fn replace_call(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut trip, slot) = editor.take(place);
    let (port, booked) = take_call(editor, &mut trip);
    let other = editor.port_near(port)?;
    insert(editor, &mut trip, other, booked)?;
    editor.fit(trip, slot, Anchor::Any)
}

fn add_call(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut trip, slot) = editor.take(place);
    let own = *editor.random.choice(&trip.ports)?;
    let port = editor.port_near(own)?;
    insert(editor, &mut trip, port, 0.0)?;
    editor.fit(trip, slot, Anchor::Any)
}

fn drop_call(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut trip, slot) = editor.take(place);
    take_call(editor, &mut trip);
    editor.fit(trip, slot, Anchor::Any)
}

/// To a trip that starts near, which may leave its own trip with nothing to do.
fn move_call(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut own, own_slot) = editor.take(place);
    let other = editor.nearby(own_slot.start)?;
    let (mut other, other_slot) = editor.take(other);
    let (port, booked) = take_call(editor, &mut own);
    insert(editor, &mut other, port, booked)?;
    editor.fit(other, other_slot, Anchor::Any)?;
    editor.fit(own, own_slot, Anchor::Any)
}

/// Some of its calls become a trip of their own, before or after it.
fn split(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut first, slot) = editor.take(place);
    let mut second = first.clone();
    let kept = editor.random.usize(..first.ports.len());
    (kept > 0).then_some(())?;
    for call in (0..first.ports.len()).rev() {
        if call < kept { &mut second } else { &mut first }.remove_call(call);
    }
    let [first, second] = if editor.random.bool() { [first, second] } else { [second, first] };
    let middle = (slot.start + slot.end) / 2.0;
    let (early, late) = (slot.until(middle), slot.from(middle));
    editor.fit(first, early, Anchor::Return)?;
    editor.fit(second, late, Anchor::Start)
}

fn reorder(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut trip, slot) = editor.take(place);
    (trip.ports.len() > 1).then_some(())?;
    if editor.random.bool() {
        trip.ports.reverse();
        trip.booked.reverse();
    } else {
        let (port, booked) = take_call(editor, &mut trip);
        trip.insert_call(editor.random.usize(..=trip.ports.len()), port, booked);
    }
    editor.fit(trip, slot, Anchor::Any)
}

/// Another class or way, so that its first cargo still comes on the same day.
fn change_service(editor: &mut Editor, place: usize) -> Option<()> {
    let (mut trip, slot) = editor.take(place);
    trip.service = Some(editor.service()?).filter(|&service| service != trip.service)?;
    if editor.trade.services[trip.service].class == slot.class && editor.random.bool() {
        return editor.fit(trip, slot, Anchor::Any);
    }
    let arrival = trip.start + trip.stays[1].to;
    editor.launch(trip, arrival)
}

/// The trip goes, and others near it may take its calls.
fn dissolve(editor: &mut Editor, place: usize) -> Option<()> {
    let (trip, slot) = editor.take(place);
    for (&port, &booked) in trip.ports.iter().zip(&trip.booked) {
        if editor.random.u8(..3) > 0 {
            let host = editor.nearby(slot.start)?;
            let (mut host, host_slot) = editor.take(host);
            insert(editor, &mut host, port, booked);
            editor.fit(host, host_slot, Anchor::Any)?;
        }
    }
    Some(())
}

/// A direct trip: most often to a port that runs short, and just in time for that.
pub(super) fn add_trip(editor: &mut Editor) -> Option<()> {
    let (trade, first) = (editor.trade, editor.random.usize(..editor.trade.ports()));
    let lack = |port: usize| Some((port, editor.state.outcomes[port + 1].first_lack?));
    let lacking = (first..trade.ports()).chain(0..first).find_map(lack);
    let (port, arrival) = match lacking.filter(|_| editor.random.u8(..8) > 0) {
        Some((port, day)) => (port, day - 1e-3 - editor.random.f64().powi(4) * trade.interval),
        None => (first, editor.random.f64() * trade.horizon),
    };
    let calls = vec![(port, trade.direct[port].volume)];
    let trip =
        DatedTrip::new(trade, editor.service()?, arrival - trade.direct[port].days / 2.0, calls);
    editor.launch(trip, arrival.max(1e-3))
}
