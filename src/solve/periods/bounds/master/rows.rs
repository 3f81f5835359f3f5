//! The rows that the model itself asks for, a family to a function.

use super::{Bits, Count, Kind, Limit, Services};
use crate::solve::PortSet;
use crate::solve::linear_program::Entries;
use crate::solve::periods::Instance;

/// Each lot that falls due is delivered. With unlimited supply, a surplus can be left ashore at no
/// loss; allowing one keeps a lot's dual from going negative, which saves many rounds.
pub(super) fn lots(instance: &Instance) -> impl Iterator<Item = (f64, f64)> {
    instance.needs.lots.iter().map(|lot| match lot.is_required {
        true if instance.tanks.is_empty() => (1.0, f64::INFINITY),
        true => (1.0, 1.0),
        false => (f64::NEG_INFINITY, 1.0),
    })
}

/// Variables that count a surplus of one lot toward the next, if that one's window holds its own:
/// their costs and entries. Any trip could have made the exchange itself, so the program's value
/// hardly changes, but its duals are kept in order (Ben Amor, Desrosiers and Valério de Carvalho, 2006).
pub(super) fn exchanges(instance: &Instance) -> impl Iterator<Item = (f64, Entries)> {
    let lots = &instance.needs.lots;
    let pairs = (1..lots.len()).flat_map(|next| [(next - 1, next), (next, next - 1)]);
    pairs.filter_map(|(from, to)| {
        let (narrow, wide) = (&lots[from], &lots[to]);
        let is_held = narrow.port == wide.port
            && wide.release <= narrow.release
            && narrow.due <= wide.due
            && wide.is_required
            && narrow.is_required;
        let volume = narrow.volume.min(wide.volume);
        let exchange = || {
            (
                volume * instance.needs.early_cost(wide, narrow.due),
                vec![(from, -volume / narrow.volume), (to, volume / wide.volume)],
            )
        };
        // HiGHS drops a tiny coefficient, and the exchange would then be a gift.
        (is_held && volume > 1e-4 * narrow.volume.max(wide.volume)).then(exchange)
    })
}

/// stock(t) - stock(t - 1) + loaded(t) = inflow(t), by tank and then by voyage.
pub(super) fn supply_balances(instance: &Instance) -> impl Iterator<Item = (f64, f64)> {
    let inflows = instance
        .tanks
        .iter()
        .flat_map(|tank| (0..instance.voyages()).map(|voyage| tank.inflow(voyage)));
    inflows.map(|inflow| (inflow / instance.volume, inflow / instance.volume))
}

pub(super) fn fleet(instance: &Instance) -> impl Iterator<Item = Limit> {
    instance.trip_limits().into_iter().map(|limit| {
        let weight = |service| Bits::of(f64::from(limit.services.contains(&service)));
        let services = match limit.services[..] {
            [only] => Services::One(only),
            _ => Services::Weighted((0..instance.services).map(weight).collect()),
        };
        let most = limit.most as f64;
        Limit {
            count: Count { services, ..Count::in_voyage(limit.voyage, None, Kind::ANY) }.into(),
            bounds: (if limit.is_exact { most } else { f64::NEG_INFINITY }, most),
        }
    })
}

pub(super) fn single_calls(instance: &Instance) -> impl Iterator<Item = Limit> {
    let voyages = (0..instance.voyages()).filter(|_| !instance.case.model.split_deliveries);
    voyages.flat_map(|voyage| {
        let calls =
            move |port| Count::in_voyage(voyage, None, Kind::touching(PortSet::of(&[port])));
        (0..instance.ports()).map(move |port| Limit::at_most(calls(port), 1.0))
    })
}
