//! CGATS files in the forms that ArgyllCMS, colord and X-Rite's programs write.

use super::*;

fn file(keywords: &str, fields: &str, sets: &str) -> String {
    format!("CGATS.17\n{keywords}\nBEGIN_DATA_FORMAT\n{fields}\nEND_DATA_FORMAT\nBEGIN_DATA\n{sets}\nEND_DATA\n")
}

fn table(text: &str) -> SpectraTable {
    parse_with(text, &Hints::default()).unwrap().0
}

const RANGE: &str = "SPECTRAL_BANDS \"4\"\nSPECTRAL_START_NM \"400\"\nSPECTRAL_END_NM \"410.0\"";

#[test]
fn every_layout_of_the_tokens_reads_alike() {
    let fields = "SPEC_400 SPEC_450 SPEC_500";
    let calibration = file("", "RGB_I RGB_R", "0 0\n1 1");
    let texts = [
        file("", fields, "0.25\t0.5  1.5"),
        file("# 1 2 3\nKEYWORD \"END_DATA\"", "SPEC_400\nSPEC_450\tSPEC_500", "0.25 # dim\n0.5\n\n1.5"),
        file("", fields, "0,25 0,5 1,5").replace('\n', "\r"),
        file("", "SPEC_400000 SPEC_450000 SPEC_500000", "0.25 0.5 1.5"),
        file("", "SAMPLE_NAME nm400 nm450 nm500 LAB_L", "\"a \"\"b\"\" # 3\" 0.25 0.5 1.5 50"),
        file("", "SAMPLE_NAME\tLAB_L\tR_400\tR_450\tR_500", "dark red skin\t\t0.25\t0.5\t1.5"),
        file("", "SPECTRAL_NM SPECTRAL_DEC", "400 0.25\n450 0.5\n500 1.5"),
        file("", &"SPECTRAL_NM SPECTRAL_DEC ".repeat(3), "400 0.25 450 0.5 500 1.5"),
        file("", "ID,SPEC_400,SPEC_450,SPEC_500", "1,0.25,0.5,1.5"),
        file("", fields, "0.25 0.5 1.5") + &calibration,
        format!("SPECT\nBEGIN_DATA_FORMAT {fields} END_DATA_FORMAT\nBEGIN_DATA 0.25 0.5 1.5 END_DATA"),
    ];
    check(&[400.0, 450.0, 500.0], &[&[0.25, 0.5, 1.5]], &texts.each_ref().map(|text| (&text[..], "")));
}

#[test]
fn the_stated_range_gives_the_wavelengths_that_the_names_round() {
    let exact = table(&file(RANGE, "SPEC_400 SPEC_403 SPEC_407 SPEC_410", "1 2 3 4")).wavelengths;
    assert_eq!(exact, [400.0, 400.0 + 10.0 / 3.0, 400.0 + 20.0 / 3.0, 410.0]);
    let other = file(RANGE, "SPEC_395 SPEC_400 SPEC_405 SPEC_410", "1 2 3 4");
    check(&[395.0, 400.0, 405.0, 410.0], &[&[1.0, 2.0, 3.0, 4.0]], &[(&other, "the names are taken")]);
}

#[test]
fn keywords_give_the_norm_and_the_kind() {
    for (keywords, values, kind) in [
        ("SPECTRAL_NORM \"50.000\"", [0.5, 1.0], None),
        ("SPECTRAL_NORM 100\nMEAS_TYPE \"TRANSMISSIVE\"", [0.25, 0.5], Some(Kind::Reflective)),
        ("DEVICE_CLASS \"OUTPUT\"", [0.25, 0.5], Some(Kind::Reflective)),
        ("DEVICE_CLASS \"DISPLAY\"", [25.0, 50.0], Some(Kind::Emissive)),
    ] {
        let table = table(&file(keywords, "SPEC_400 SPEC_500", "25 50"));
        assert_eq!((table.spectra, table.kind), (vec![values.to_vec()], kind), "{keywords}");
    }
    assert_eq!(table(&file("", "SPECTRAL_NM SPECTRAL_PCT", "400 25\n500 50")).spectra, [[0.25, 0.5]]);
    let scaled = Hints { scale: Some(2.0), ..Hints::default() };
    assert_eq!(parse_with(&file("SPECTRAL_NORM 100", "nm400 nm500", "1 2"), &scaled).unwrap().0.spectra, [[2.0, 4.0]]);
}

#[test]
fn samples_are_named_and_chosen_by_name_or_id() {
    let part = |sets| file("", "SAMPLE_NAME SampleID RGB_R nm400 nm500", sets);
    let text = part("\"dark skin\" 7 200.5 1 2\n'A 2' 8 10.5 3 4") + &part("error 9 0 5 6");
    assert_eq!(table(&text).names, ["dark skin", "A 2", "error"]);
    for columns in ["A*", "8"] {
        let hints = Hints { columns: Some(columns), ..Hints::default() };
        assert_eq!(parse_with(&text, &hints).unwrap().0.spectra, [[3.0, 4.0]]);
    }
}

#[test]
fn damage_is_reported_with_its_line() {
    let fields = "SAMPLE_ID SPEC_400 SPEC_500";
    let sound = file("NUMBER_OF_SETS 2", fields, "1 0.5 0.25");
    check(&[400.0, 500.0], &[&[0.5, 0.25]], &[(&sound, "the table has 1")]);
    check_refused(&[
        (&file("", fields, "1 0.5\n2 0.5 0.5\n3 0.5 0.5 0.5"), "line 7 starts a set"),
        (&file("", fields, "1 0.5 0.5\n2 0.5"), "line 8 starts a set"),
        (&file("", "", "1"), "line 7 starts a set"),
        (&file("", fields, "1 0.5 x"), "line 7: \"x\" is not a number"),
        (&file("SPECTRAL_NORM 0", fields, "1 2 3"), "line 2: \"0\" is not a positive number"),
        (&file("", "RGB_R XYZ_X", "400 1\n500 2"), "its fields are \"RGB_R\", \"XYZ_X\""),
        (sound.trim_end_matches("END_DATA\n"), "cut short"),
        (&(sound.clone() + &file("", "SPEC_410", "1")), "line 12 starts a second"),
        (&file("", &"SPECTRAL_NM SPECTRAL_DEC ".repeat(2), "400 1 500 2\n400 1 510 2"), "line 8 has a second"),
    ]);
}
