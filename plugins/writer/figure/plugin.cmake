pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET cairo)
target_link_libraries(${plugin} PRIVATE PkgConfig::CAIRO)
