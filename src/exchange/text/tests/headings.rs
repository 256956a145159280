//! Tables in which the headings, or the caller's choice of columns, decide what is read.

use super::*;

fn chosen(text: &str, columns: &str) -> Result<(Vec<f64>, Vec<Vec<f64>>)> {
    let table = parse_with(text, &Hints { columns: Some(columns), ..Hints::default() })?.0;
    Ok((table.wavelengths, table.spectra))
}

fn kind(text: &str) -> Option<Kind> {
    parse_with(text, &Hints::default()).unwrap().0.kind
}

#[test]
fn tables_side_by_side_are_refused_until_one_is_chosen() {
    let rows = "400,0.5,402,9.5\n410,0.25,412,9.25\n420,0.75,422,9.75\n";
    for heading in ["", "nm,A,nm,B\n", "X,Y,X,Y\n", "Wavelength (nm),A,Wavelength,B\n"] {
        for text in [",", "\t", ";"].map(|delimiter| format!("{heading}{rows}").replace(',', delimiter)) {
            check_refused(&[
                (&text, "second, different set"),
                (&text, &format!("line {}", 1 + heading.lines().count())),
            ]);
            assert_eq!(chosen(&text, "1").unwrap(), (vec![400.0, 410.0, 420.0], vec![vec![0.5, 0.25, 0.75]]));
            assert_eq!(chosen(&text, "2").unwrap(), (vec![402.0, 412.0, 422.0], vec![vec![9.5, 9.25, 9.75]]));
            assert!(chosen(&text, "1,2").is_err());
        }
    }
    check_refused(&[
        ("400 0.5 405 9.1\n410 0.6 415 9.2\n420 0.7 425 9.3", "second, different set"),
        ("400 0.5 400.2 0.5\n410 0.6 410.2 0.6", "second, different set"),
        ("nm,a,µm,b\n400,1,0.5,2\n500,1,0.6,2", "second, different set"),
        ("a,nm,b,nm\n1,400,2,405\n1,500,2,505", "line 2: \"405\" starts a second"),
    ]);
}

#[test]
fn a_chosen_table_keeps_its_own_length() {
    let text = "nm,A,nm,B\n400,1,500,5\n410,2,510,6\n420,3,520,7\n,,530,8\n";
    assert_eq!(chosen(text, "A").unwrap(), (vec![400.0, 410.0, 420.0], vec![vec![1.0, 2.0, 3.0]]));
    assert_eq!(chosen(text, "B").unwrap(), (vec![500.0, 510.0, 520.0, 530.0], vec![vec![5.0, 6.0, 7.0, 8.0]]));
}

#[test]
fn pairs_that_share_a_line_are_still_one_spectrum() {
    let texts = [
        "400 1 410 2\n420 3 430 2\n440 1 450 0.5",
        "# wavelength and value pairs\n400 1 410 2\n420 3 430 2\n440 1 450 0.5",
        "400,1,410,2,420,3\n430,2,440,1,450,0.5",
    ];
    let wavelengths = [400.0, 410.0, 420.0, 430.0, 440.0, 450.0];
    check(&wavelengths, &[&[1.0, 2.0, 3.0, 2.0, 1.0, 0.5]], &texts.map(|text| (text, "")));
}

#[test]
fn errors_and_raw_readings_beside_a_result_are_left_out() {
    check_lamp(&[
        ("nm,Power,Error\n400,0.25,0.1\n450.5,0.5,0.1\n500,1.5,0.1", "\"Error\""),
        ("nm,a,wavelength error,a_sd\n400,0.25,1,3\n450.5,0.5,1,3\n500,1.5,1,3", "left out"),
        ("Wave;Sample;Dark;Reflectance\n[nm];[counts];[counts];[%]\n400;7;1;25\n450.5;8;1;50\n500;6;1;150", "\"Dark\""),
        ("nm,Reference,Radiance,Transmittance\n400,9,7,0.25\n450.5,9,8,0.5\n500,9,6,1.5", "\"Radiance\""),
        ("nm,Counts,Irradiance\n400,900,0.25\n450.5,800,0.5\n500,950,1.5", "\"Counts\""),
        ("nm,Counts\n400,0.25\n450.5,0.5\n500,1.5", ""),
    ]);
    let text = "nm,Radiance,Reflectance,SD\n400,7,0.5,0.25\n500,9,0.75,0.125";
    assert_eq!(chosen(text, "SD").unwrap().1, [[0.25, 0.125]]);
    let table = parse_with(text, &Hints { kind: Some(Kind::Emissive), ..Hints::default() }).unwrap().0;
    assert_eq!(table.spectra, [[7.0, 9.0]]);
    for names in ["Reflectance,dark skin", "Sample,White std", "Reflector lamp,High power LED"] {
        check(&[400.0, 500.0], &[&[1.0, 2.0], &[3.0, 1.0]], &[(&format!("nm,{names}\n400,1,3\n500,2,1"), "")]);
    }
}

#[test]
fn a_preamble_may_name_the_kind() {
    for (preamble, expected) in [
        ("Y Units: Reflectance (percent)", Some(Kind::Reflective)),
        ("YUNITS,%T", Some(Kind::Reflective)),
        ("Measurement: RADIANCE", Some(Kind::Emissive)),
        ("# Spectral reflectance of soil 3", Some(Kind::Reflective)),
        ("Panel reflectance: 0.99", None),
        ("Reflector lamp", None),
        ("Lamp for reflectance work", None),
        ("Reflectance times 100 gives percent", None),
    ] {
        assert_eq!(kind(&format!("{preamble}\nEnd\n400,1\n500,2")), expected, "{preamble}");
    }
    assert_eq!(kind("Mode: Reflectance\nnm,Radiance\n400,1\n500,2"), Some(Kind::Emissive));
    assert_eq!(kind("Mode: Reflectance\nnm,Counts\n400,1\n500,2"), None);
}

#[test]
fn numbers_in_a_preamble_do_not_become_the_spectrum() {
    check_refused(&[
        ("@10:20:30\n400\n0.1\n401\n0.2", "no column or row"),
        ("Start 10:20:30\nEnd 10:25:40\n0.1", "no column or row"),
        ("400 700\n0.1\n0.2\n0.3\n0.4", "line 2"),
        ("400 1\n700 1\nValues\n0.1\n0.2\n0.3\n0.4\n0.5", "leaves out most of the numbers, from line 4"),
    ]);
    check_lamp(&[
        ("\"TIME 10:20\"\n\"MIN: 400NM 0.25\"\n\"MAX: 500NM 1.5\"\n400 0.25\n450.5 0.5\n500 1.5", ""),
        ("MIN: 400NM 0.25\nMAX: 500NM 1.5\n400 0.25\n450.5 0.5\n500 1.5", ""),
    ]);
    let bands = Bands::new(&[400.0, 500.0]).unwrap();
    let table = parse_with("10:20:30\n7\n9", &Hints { wavelengths: Some(&bands), ..Hints::default() }).unwrap().0;
    assert_eq!(table.spectra, [[7.0, 9.0]]);
}

#[test]
fn uneven_wavelengths_need_no_known_heading() {
    check_lamp(&[
        ("i,Dalga boyu,R\n1,400,0.25\n2,450.5,0.5\n3,500,1.5", ""),
        ("Site,Band,R\nleaf,400,0.25\nleaf,450.5,0.5\nleaf,500,1.5", ""),
    ]);
}

#[test]
fn a_column_may_hold_the_unit() {
    check_lamp(&[
        ("name,Wavelength Units,400,450.5,500\nleaf,Nanometers,0.25,0.5,1.5", ""),
        ("name,Wavelength Units,0.4,0.4505,0.5\nleaf,Micrometers,0.25,0.5,1.5", ""),
        ("Wavelength,Unit,Value\n4000,Å,0.25\n4505,Å,0.5\n5000,Å,1.5", ""),
    ]);
    let text = "name,Units,L*,400nm,500nm\na,nm,50,1,2\nb,Nanometers.,60,3,4";
    assert_eq!(parse_with(text, &Hints::default()).unwrap().0.names, ["a", "b"]);
    check_refused(&[("name,Units,400,500,600\na,nm,1,2,1\nb,µm,3,4,1", "line 3")]);
}

#[test]
fn chosen_columns_give_a_spectrum_in_each_row() {
    let bands = Bands::new(&[400.0, 500.0, 600.0]).unwrap();
    let read = |text: &str, columns| {
        parse_with(text, &Hints { wavelengths: Some(&bands), columns: Some(columns), ..Hints::default() })
    };
    let rows = "1/2/2020,10:00:00,500.5,1,2,4,2.5\n1/2/2020,10:00:03,600.5,7,5,3,2.5\n";
    let log = format!("Log 3\nDate,Time,Lux,S[0],S[1],S[2],Ratio\n{rows}");
    for (text, columns) in [(&log[..], "S*"), (&log, "4-6"), (rows, "4,5,6")] {
        assert_eq!(read(text, columns).unwrap().0.spectra, [[1.0, 2.0, 4.0], [7.0, 5.0, 3.0]], "{columns}");
    }
    assert!(read(&log.replace("600.5", "600,5"), "S*").unwrap_err().to_string().contains("line 4 has 8 cells"));
    check_refused(&[(&log, "no column or row looks like wavelengths")]);
    let square = read("a,b,c\n1,2,4\n7,5,3\n9,9,8", "*").unwrap();
    assert!(square.0.spectra[0] == [1.0, 7.0, 9.0] && square.1.contains("each column"), "{square:?}");
}

#[test]
fn no_length_of_heading_or_preamble_hides_the_table() {
    let (names, values) = (",a_long_name_of_a_sample_00001.asd".repeat(2000), ",0.5".repeat(2000));
    let table = parse_with(&format!("nm{names}\n400{values}\n500{values}"), &Hints::default()).unwrap().0;
    assert_eq!(table.spectra, vec![[0.5; 2]; 2000]);
    check_lamp(&[(&format!("{}400,0.25\n450.5,0.5\n500,1.5", "Setting of detector 2: on\n".repeat(3000)), "")]);
}
