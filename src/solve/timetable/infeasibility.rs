//! Simple proofs that no timetable exists, in the user's terms. The bound on the fleet finds others.

use super::trade::Trade;
use crate::model::number::short;
use crate::model::stock;

const MOST_LISTED: usize = 6;

pub(super) fn find(trade: &Trade) -> Option<String> {
    let mut found: Vec<String> =
        (0..trade.case.nodes()).filter_map(|node| tank(trade, node)).collect();
    if found.len() > MOST_LISTED {
        let more = found.split_off(MOST_LISTED).len();
        found.push(format!("There are {more} more like these"));
    }
    (!found.is_empty()).then(|| found.join(". "))
}

/// A tank whose limits no deliveries or loadings could keep.
fn tank(trade: &Trade, node: usize) -> Option<String> {
    let (case, tank) = (trade.case, trade.tanks[node].as_ref()?);
    let stock::Store { initial, bands, flows } = stock::store(case, node)?;
    let (name, last) = (&case.terminal(node).name, tank.voyages());
    let rounding =
        1e-9 * (initial + bands[0].lower + flows.iter().map(|flow| flow.abs()).sum::<f64>());
    if initial > bands[0].upper + rounding {
        return Some(format!(
            "{name}'s initial_stock of {initial} is above its max_stock of {}",
            bands[0].upper
        ));
    }
    if initial < bands[0].lower - rounding && tank.backup.is_none() {
        let remedy =
            if case.is_supply(node) { "" } else { "; raise it, or give the port a backup_price" };
        return Some(format!(
            "{name}'s initial_stock of {initial} is below its min_stock of {}{remedy}",
            bands[0].lower
        ));
    }
    if let Some(voyage) =
        (1..=last).find(|&voyage| tank.least[voyage] > tank.room[voyage] + rounding)
    {
        let (band, excess) = (bands[voyage], short(tank.least[voyage] - tank.room[voyage]));
        return Some(match band.lower > band.upper {
            true => format!(
                "{name}'s tank is {excess} m3 too small in voyage {voyage}: with safety margins, stock must be at least {} and at most {}; \
                 risk.correction_periods keeps margins from growing",
                short(band.lower),
                short(band.upper)
            ),
            false => format!(
                "{name} ends voyage {voyage} {excess} m3 above its limit of {} even with the least deliveries",
                short(band.upper)
            ),
        });
    }
    let wanted =
        case.port_at(node)?.final_stock.filter(|_| tank.final_need > tank.room[last] + rounding)?;
    let source = if wanted == initial {
        ", which is its initial_stock unless you give another,"
    } else {
        ""
    };
    Some(format!(
        "{name}'s final_stock of {wanted}{source} is above the {} m3 that safety margins let its tank end with; give it a lower final_stock",
        short(bands[last].upper)
    ))
}
