use super::*;
use daigo_machine::Random;
use std::collections::BTreeMap;

type Head = Vec<Option<Item>>;

fn read(pam: &Pam, attribute: usize, goal: &Head, indexing: Indexing, from: ClauseNumber) -> [Reading; 2] {
    pam.read(
        Question { attribute, items: |argument: usize| goal[argument], indexing, from },
        |_| true,
        &mut (),
    )
}

#[test]
fn the_sequencers_of_figure_6_leap_to_agreement() {
    let columns: [&[ClauseNumber]; 3] =
        [&[12, 45, 63, 89, 97], &[5, 21, 49, 63, 77, 89], &[25, 29, 33, 45, 89, 97]];
    let mut pam = Pam::default();
    pam.add_attribute();
    for number in 1..100 {
        pam.write(0, columns.iter().map(|column| Some(Item(column.contains(&number).into()))), number);
    }
    let [first, resumed] = read(&pam, 0, &vec![Some(Item(1)); 3], Indexing::Pam, ClauseNumber::MIN);
    // The greatest numbers are 25, 49 and 89, and the fourth matching agrees.
    assert_eq!((first.found, first.rounds, resumed.found), (Some(89), 4, None));
}

#[test]
fn it_finds_what_a_linear_scan_does_under_writes_and_deletes() {
    for seed in 0..150 {
        let (mut random, mut pam) = (Random::new(seed), Pam::default());
        let (arity, kinds) = (random.below(11), 1 + random.below(4));
        let head = |random: &mut Random| -> Head {
            (0..arity).map(|_| (!random.one_in(3)).then(|| Item(random.below(kinds) as u64))).collect()
        };
        // The second attribute holds the same heads under numbers that can never be packed.
        const SHIFT: ClauseNumber = 1000;
        (0..2).for_each(|_| pam.add_attribute());
        let (mut heads, mut low, mut high) = (BTreeMap::<ClauseNumber, Head>::new(), 21, 20);
        for _ in 0..150 {
            if random.one_in(25) && heads.len() > 2 {
                let gone: Vec<_> = heads.keys().copied().step_by(1 + random.below(3)).collect();
                let items: Vec<_> = gone.iter().filter_map(|number| heads.remove(number)).collect();
                let shifted: Vec<_> = gone.iter().map(|number| number + SHIFT).collect();
                pam.delete_all(0, &gone, |index, argument| items[index][argument]);
                pam.delete_all(1, &shifted, |index, argument| items[index][argument]);
            } else if random.one_in(3) && !heads.is_empty() {
                let number = *heads.keys().nth(random.below(heads.len())).unwrap();
                let items = heads.remove(&number).unwrap();
                pam.delete(0, items.iter().copied(), number);
                pam.delete(1, items.iter().copied(), number + SHIFT);
            } else {
                let (end, step) = if random.one_in(4) { (&mut low, -1) } else { (&mut high, 1) };
                *end += step;
                let items = heads.entry(*end).or_insert(head(&mut random));
                pam.write(0, items.iter().copied(), *end);
                pam.write(1, items.iter().copied(), *end + SHIFT);
            }
            let (goal, indexing) =
                (head(&mut random), *random.pick(&[Indexing::Pam, Indexing::First, Indexing::Name]));
            let fits = |(one, other): (&Option<Item>, &Option<Item>)| {
                one.is_none() || other.is_none() || one == other
            };
            let matching =
                heads.iter().filter(|(_, head)| head.iter().zip(&goal).take(indexing.arguments()).all(fits));
            let expected: Vec<_> = matching.map(|(&number, _)| number).collect();
            let mut from = -SHIFT;
            for place in 0..=expected.len() {
                let readings = read(&pam, 0, &goal, indexing, from);
                assert_eq!(
                    readings.map(|reading| reading.found),
                    [place, place + 1].map(|at| expected.get(at).copied())
                );
                let shifted = readings
                    .map(|reading| Reading { found: reading.found.map(|found| found + SHIFT), ..reading });
                assert_eq!(read(&pam, 1, &goal, indexing, from + SHIFT), shifted, "seed {seed}");
                from = readings[0].found.map_or(from, |found| found + 1);
            }
        }
    }
}
