# A script that writes the license texts of the crates inside the binaries to `output`. Most of them ask
# that their notice go with every copy. It also takes `cargo`, `target` and `features`.
cmake_minimum_required(VERSION 3.16...4.1)

function(ask_cargo result)
    execute_process(COMMAND "${cargo}" ${ARGN} --quiet --locked --no-default-features "--features=${features}"
        RESULT_VARIABLE status OUTPUT_VARIABLE text)
    if(NOT status EQUAL 0)
        message(FATAL_ERROR "cargo could not list the dependencies.")
    endif()
    set(${result} "${text}" PARENT_SCOPE)
endfunction()

ask_cargo(tree tree --target ${target} --edges normal,no-proc-macro --prefix none --no-dedupe --format "{p} {l}")
ask_cargo(metadata metadata --format-version 1 --filter-platform ${target})
string(REGEX MATCHALL "[^\r\n]+" crates "${tree}")
list(REMOVE_AT crates 0)
list(REMOVE_DUPLICATES crates)
list(SORT crates)

file(WRITE "${output}" "spectral-exr contains Rust's standard library (MIT OR Apache-2.0) and these crates.\n")
foreach(crate IN LISTS crates)
    file(APPEND "${output}" "\n======== ${crate}\n")
    string(REGEX MATCH "^([^ ]+) v([^ ]+)" ignored "${crate}")
    set(name "${CMAKE_MATCH_1}")
    string(FIND "${metadata}" "{\"name\":\"${name}\",\"version\":\"${CMAKE_MATCH_2}\"" start)
    string(SUBSTRING "${metadata}" ${start} -1 rest)
    string(REGEX MATCH "\"manifest_path\":\"([^\"]+)\"" ignored "${rest}")
    string(REPLACE "\\\\" "/" manifest "${CMAKE_MATCH_1}")
    get_filename_component(folder "${manifest}" DIRECTORY)
    # The folder below holds the C library of a -sys crate.
    file(GLOB texts RELATIVE "${folder}" LIST_DIRECTORIES false
        "${folder}/LICEN[CS]E*" "${folder}/COPYING*" "${folder}/*/LICEN[CS]E*" "${folder}/*/COPYING*")
    foreach(path IN LISTS texts)
        file(READ "${folder}/${path}" text)
        file(APPEND "${output}" "\n-------- ${path}\n\n${text}")
    endforeach()
endforeach()
