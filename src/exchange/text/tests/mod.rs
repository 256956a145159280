//! Text as it is found in the wild, with the table that a person would read from it.

mod cgats;
mod headings;

use super::*;

fn parse_with(text: &str, hints: &Hints) -> Result<(SpectraTable, String)> {
    let report = Report::default();
    let table = parse_table(text.as_bytes(), hints, &Limits::default(), &report)?;
    Ok((table, report.entries().into_iter().map(|entry| entry.message).collect::<Vec<_>>().join("\n")))
}

/// Checks that each text gives `spectra` at `wavelengths`, with the warning named or, for `""`, none.
#[track_caller]
fn check(wavelengths: &[f64], spectra: &[&[f64]], cases: &[(&str, &str)]) {
    let faults = cases.iter().filter_map(|&(text, warning)| match parse_with(text, &Hints::default()) {
        Ok((table, said)) if table.wavelengths == wavelengths && table.spectra == spectra => (!said.contains(warning)
            || said.is_empty() != warning.is_empty())
        .then(|| format!("{text:?} warns {said:?}")),
        other => Some(format!("{text:?} gives {other:?}")),
    });
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[track_caller]
fn check_lamp(cases: &[(&str, &str)]) {
    check(&[400.0, 450.5, 500.0], &[&[0.25, 0.5, 1.5]], cases);
}

#[test]
fn every_delimiter_and_notation_is_read_in_silence() {
    let texts = [
        "400,0.25\n450.5,0.5\n500,1.5",
        "400, 0.25\r\n450.5, 0.5\r\n500, 1.5\r\n",
        "400;0,25\r450,5;0,5\r500;1,5\r",
        "400\t0,25\n450,5\t0,5\n500\t1,5",
        "400\t\t0.25\n450.5\t0.5\n500\t\t1.5",
        "  400   0,25\n  450,5 0,5\n  500   1,5",
        "400:0.25,\n450.5:0.5,\n500:1.5,",
        "400: 0,25\n450,5: 0,5\n500: 1,5",
        "400:0.25, 450.5:0.5, 500:1.5",
        "400nm:0.25;450.5nm:0.5;500nm:1.5;",
        "400 .25 450.5 .5\n500 1.5",
        "\"400\",\"0,25\"\n\"450,5\",\"0,5\"\n\"500\",\"1,5\"",
        "| nm | value |\n|---|---|\n| 400 | 0.25 |\n| 450.5 | 0.5 |\n| 500 | 1.5 |",
        "4.0E+02,2.5D-01,\n4.505e2,5e-1,\n5e2,+1.5,\n,,\n",
        "４００，0.25\n450.5，0.5\n500，1.5\u{1a}",
        "500,1.5\n450.5,0.5\n400,0.25",
        "400,0.25\n400,0.25\n450.5,0.5\n500,1.5",
    ];
    check_lamp(&texts.map(|text| (text, "")));
}

#[test]
fn what_surrounds_the_table_is_passed_over() {
    check_lamp(&[
        ("\u{feff}Lamp 3, warm\n\nWavelength,Power\n400,0.25\n\n450.5,0.5\n500,1.5\n,\n", ""),
        ("# lamp 1 2\n400 0.25 # dim\n// 425 9\n450.5 0.5\n; note\n500 1.5", ""),
        ("sep=;\nTime (ms);100\nAverages;5\n400;0,25\n450,5;0,5\n500;1,5", ""),
        ("Date: 1 2 2024 10 30\n>>>>>Begin Spectral Data<<<<<\n400\t0.25\n450.5\t0.5\n500\t1.5\n>>>>>End<<<<<", ""),
        ("3\n400 0.25\n450.5 0.5\n500 1.5", ""),
        ("#GR\nnm\nA\n1.0\n500\n-50\n#DATA\n400\t0.25\n450.5\t0.5\n500\t1.5", ""),
        ("\"400,0.25\"\n\"450.5,0.5\"\n\"500,1.5\"", ""),
        ("Range,400,500\nWavelength,Power\n400,0.25\n450.5,0.5\n500,1.5", ""),
        ("\"Wavelength\n(nm)\",\"Lamp \"\"A\"\", 3\"\n400,0.25\n450.5,0.5\n500,1.5", ""),
        ("nm,18% gray,Remarks\n400,0.25,ok\n450.5,0.5,\n500,1.5,checked", ""),
        ("nm,a\n400,0.25\n450.5,0.5\nnm,a\n500,1.5", ""),
        ("400,0.25\n450.5,0.5\n500,1.5\nTotal,2.25", "line 4"),
        ("400,0.25,,Gain,2\n450.5,0.5,,,\n500,1.5,,,", "column 5"),
    ]);
}

#[test]
fn the_wavelengths_are_found_wherever_they_are() {
    check_lamp(&[
        ("Power,Wavelength\n0.25,400\n0.5,450.5\n1.5,500", ""),
        (",wavelength,value\n0,400,0.25\n1,450.5,0.5\n2,500,1.5", ""),
        ("\"wl\" \"y\"\n\"1\" 400 0.25\n\"2\" 450.5 0.5\n\"3\" 500 1.5", ""),
        ("sample,nm,y\n7,400,0.25\n7,450.5,0.5\n7,500,1.5", ""),
        ("1 400 0.25\n2 450.5 0.5\n3 500 1.5", ""),
        ("Pixel;Wavelength;Counts\n200;400;0,25\n201;450,5;0,5\n202;500;1,5", ""),
        ("cm-1,nm,value\n25000,400,0.25\n22198,450.5,0.5\n20000,500,1.5", ""),
        ("400,450.5,500\n0.25,0.5,1.5", ""),
        ("Sample,L*,400nm,450.5nm,500nm\nred,50,0.25,0.5,1.5", ""),
        ("name 400 450.5 500\ndark skin 0.25 0.5 1.5", ""),
        ("Tcp [K],3262\nSpectral Data 400[nm],0.25\nSpectral Data 450.5[nm],0.5\nSpectral Data 500[nm],1.5", ""),
        (
            "BEGIN_DATA_FORMAT\nID SPEC_400 SPEC_450.5 SPEC_500\nEND_DATA_FORMAT\nSETS 1\nBEGIN_DATA\n1 0.25 0.5 1.5\nEND_DATA",
            "",
        ),
        ("450.5,0.5\n400,0.25\n500,1.5", "sorted"),
    ]);
}

#[test]
fn units_come_from_headings_cells_or_size() {
    check_lamp(&[
        ("wavelength [µm]\tvalue\n0.5\t1.5\n0.4505\t0.5\n0.4\t0.25", ""),
        ("# wavelength (um) spectral power\n0.4 0.25\n0.4505 0.5\n0.5 1.5", ""),
        ("Wavelength,Irradiance\nÅ,W/m2/nm\n4000,0.25\n4505,0.5\n5000,1.5", ""),
        ("lambda/m,E\n4e-7,0.25\n4.505e-7,0.5\n5e-7,1.5", ""),
        ("X Units: Wavelength (micrometers)\n\n0.4 0.25\n0.4505 0.5\n0.5 1.5", ""),
        ("400 nm 0.25\n0.4505 um 0.5\n500 nm 1.5", ""),
        ("0.4,0.25\n0.4505,0.5\n0.5,1.5", "micrometres"),
        ("nm,%R\n400,25\n450.5,50\n500,150", "divided by 100"),
        ("400;25%\n450,5;50 %\n500;150,0%", "divided by 100"),
        ("YUNITS\t%T\nXYDATA\n400\t25\n450.5\t50\n500\t150", "divided by 100"),
    ]);
    let cases = [
        ("Wavenumber,T\n25000,1.5\n20000,2", "not rescaled"),
        ("XUNITS,1/CM\nXYDATA\n25000,1.5\n20000,2", "not rescaled"),
    ];
    check(&[400.0, 500.0], &[&[1.5, 2.0]], &cases);
    check(&[4000.0, 5000.0], &[&[1.5, 2.0]], &[("4000,1.5\n5000,2", "nanometres are assumed")]);
}

#[test]
fn thousands_separators_are_told_from_decimals() {
    let texts = [
        "950,987.5\n\"1,050\",\"1,234\"",
        "950;987,5\n1.050;1.234",
        "950;987,5\n1\u{a0}050;1 234",
        "950\t987.5\n1'050\t1,234",
    ];
    check(&[950.0, 1050.0], &[&[987.5, 1234.0]], &texts.map(|text| (text, "")));
    check(&[400.0, 500.0], &[&[1.234, 2.345]], &[("400;1,234\n500;2,345", ""), ("400;1.234\n500;2.345", "")]);
}

#[test]
fn several_spectra_keep_their_order() {
    check(
        &[400.0, 500.0, 600.0],
        &[&[1.0, 2.0, 3.0], &[7.0, 5.0, 0.0]],
        &[
            ("nm,a,b\n400,1,7\n500,2,5\n600,3,0", ""),
            ("Wavelength,1,2\n400,1,7\n500,2,5\n600,3,0", ""),
            ("x,LED 450nm,LED 520nm\n400,1,7\n500,2,5\n600,3,0", ""),
            ("A,,B,\nWavelength (nm),T,Wavelength (nm),T\n400,1,400,7\n500,2,500,5\n600,3,600,0", ""),
            ("400,500,600\n1,2,3\n7,5,0", ""),
            ("Wavelength,400,500,600\n1,1,2,3\n2,7,5,0", ""),
            ("0.4 1 7\n0.5 2 5\n0.6 3 0", "the column is taken"),
            ("400, 1, 7\n500, 2, 5\n600, 3,", "zero there"),
            ("400,1.0,7\n500,2,5\n600,3,NaN\n700,,", "700 nm"),
        ],
    );
}

#[test]
fn one_spectrum_at_two_steps_gives_the_finer() {
    let (coarse, fine) = ("400,1\n410,3\n420,1\n", "400,1\n405,2\n410,3\n415,2\n420,1\n");
    let texts = [format!("{coarse}\n{fine}"), format!("{fine}At 10 nm\n{coarse}")];
    check(
        &[400.0, 405.0, 410.0, 415.0, 420.0],
        &[&[1.0, 2.0, 3.0, 2.0, 1.0]],
        &[(&texts[0], "finer"), (&texts[1], "finer")],
    );
    let other = format!("400,9\n410,9\n420,9\n{fine}");
    assert!(parse_with(&other, &Hints::default()).unwrap_err().to_string().contains("two values for 400 nm"));
}

#[test]
fn what_is_broken_or_ambiguous_is_refused_with_its_line() {
    let cases = [
        ("", "no line holds numbers"),
        ("Wavelength,Power", "no line holds numbers"),
        ("0.25\n0.5\n1.5", "--wavelengths"),
        ("0,17\n1,25\n2,19", "--wavelengths"),
        ("400,1\n500,2\n500,3", "lines 2 and 3 give two values for 500 nm"),
        ("400,0,25\n450,0,5\n500,1,5", "line 1: the commas"),
        ("nm,Power\n400,0,25\n450,1\n500,1,5", "line 2: the commas"),
        ("400,1,234.5\n450,1,300.5", "line 1: the commas"),
        ("400\t987\n450\t1,234", "line 2: \"1,234\" may have decimals"),
        ("400;987\n450;1.234", "line 2: \"1.234\" may have decimals"),
        ("400;0.5\n450;0,5\n500;0.5", "line 2: \"0,5\""),
        ("400,1\n450,n/a\n500,1", "line 2: a value is missing"),
        ("400,1\n450,-9999\n500,1", "line 2: a value is missing"),
        ("400,#DIV/0!\n450,1\n500,1", "line 1: \"#DIV/0!\" is not a number"),
        ("400,inf\n450,1\n500,1", "line 1: \"inf\""),
        ("400,1e60\n450,1", "too large"),
        ("400,1\n410,1\n42O,1\n430,1", "line 3: \"42O\" is not a wavelength"),
        ("about 400,1\n410,1\n420,1", "line 1"),
        ("inf,1\n410,1\n420,1", "line 1: \"inf\""),
        ("nm,a\n,1\n410,1\n420,1", "line 2: \"\" is not a wavelength"),
        ("#REF!,410,420\n0.5,0.6,0.7", "line 1: \"#REF!\""),
        ("400,1\n410,1\n420;1", "line 3"),
        ("400,1\n410,1\n420", "line 3 has 1 cells"),
        ("400 1 2\n410 1\n420 1 2", "line 2 has 2 cells"),
        ("400,410,420,43O,440\n1,2,3,4,5", "\"43O\""),
        ("400,410,420\n0,5,0,6,0,7", "line 2 has 6 cells"),
        ("nm,a\n-400,1\n410,1", "line 2: \"-400\" is not a positive"),
        ("nm,a\n0.4,1\n0.5,1", "would suit µm"),
        ("4e-7,1\n5e-7,1", "no unit"),
        ("Raman shift (cm-1),I\n400,1\n500,1", "Raman"),
        ("Time (s),I\n400,1\n500,1", "gives no wavelength"),
        ("nm,a,nm,b\n400,1,405,2\n500,1,505,2", "second, different set"),
        ("X,Y,X,Y\n400,0.1,403,0.2\n500,0.1,498,0.2\n600,0.1,611,0.2", "second, different set"),
        ("A\n400,1\n500,1\n600,1\nB\n405,2\n505,2\n605,2", "line 6 starts a second table"),
        ("400\n410,1\n420,1", "line 1: \"400\" has no value"),
        ("400,5%\n500,0.5", "lacks the %"),
        ("##JCAMP-DX=4.24\n400 1 2 3", "JCAMP"),
    ];
    check_refused(&cases);
}

#[track_caller]
fn check_refused(cases: &[(&str, &str)]) {
    let faults = cases.iter().filter_map(|&(text, cause)| match parse_with(text, &Hints::default()) {
        Err(error) if error.to_string().contains(cause) => None,
        other => Some(format!("{text:?} gives {other:?}")),
    });
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn hints_settle_what_the_text_leaves_open() {
    let bands = Bands::new(&[400.0, 500.0]).unwrap();
    let none = Hints::default();
    for (text, hints) in [
        ("400\t987\n500\t1,234", Hints { decimal: Some(Decimal::Point), ..none }),
        ("4e-7,987\n5e-7,1234", Hints { unit: Some(Unit::Meters), ..none }),
        ("nm,%\n400,493.5\n500,617", Hints { scale: Some(2.0), ..none }),
        ("nm,dark,lamp\n400,x,987\n500,1,1234", Hints { columns: Some("l*"), ..none }),
        ("400 5 987\n500 4 1234", Hints { columns: Some("2"), ..none }),
        ("counts\n987\n1234", Hints { wavelengths: Some(&bands), ..none }),
        ("987,0\n1234,0", Hints { wavelengths: Some(&bands), decimal: Some(Decimal::Comma), ..none }),
        ("987 1234", Hints { wavelengths: Some(&bands), ..none }),
        ("0 987\n1 1234", Hints { wavelengths: Some(&bands), ..none }),
    ] {
        let table = parse_with(text, &hints).unwrap().0;
        assert_eq!((table.wavelengths, table.spectra), (vec![400.0, 500.0], vec![vec![987.0, 1234.0]]), "{text}");
    }
}

#[test]
fn no_jumble_of_likely_pieces_panics_or_gives_an_unsound_table() {
    let pieces = [
        "400", "410", "420", "0", "1", "2", "0.5", ",", ",", ";", "\t", " ", "\n", "\n", "\n", ":", "\"", "nm", "µ",
        "%", "#", "-", "(", "NaN",
    ];
    let bands = Bands::new(&[400.0, 500.0]).unwrap();
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..20_000 {
        let text: String = (0..random.usize(..24)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let (wavelengths, columns) = ((round % 4 == 0).then_some(&bands), (round % 3 == 0).then_some("1-2"));
        let hints = Hints { wavelengths, columns, ..Hints::default() };
        if let Ok((table, _)) = parse_with(&text, &hints) {
            assert!(table.curves().is_ok_and(|curves| !curves.is_empty()), "{text:?}");
        }
    }
}
