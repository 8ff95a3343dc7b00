find_path(QHULL_INCLUDE_DIR libqhull_r/qhull_ra.h REQUIRED)
find_library(QHULL_LIBRARY qhull_r REQUIRED)
target_include_directories(${plugin} SYSTEM PRIVATE ${QHULL_INCLUDE_DIR})
target_link_libraries(${plugin} PRIVATE ${QHULL_LIBRARY})
