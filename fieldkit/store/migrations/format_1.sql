-- Format 1, exactly as release 1.0.0 made it. Never edit this file: a change belongs to a later step.

PRAGMA application_id = 1179339092;

CREATE TABLE meta (key TEXT PRIMARY KEY, value);
CREATE TABLE name (id INTEGER PRIMARY KEY, text TEXT NOT NULL UNIQUE);
CREATE TABLE batch (id INTEGER PRIMARY KEY, hash TEXT NOT NULL UNIQUE, device TEXT, parent TEXT, counter INTEGER, clock INTEGER, author TEXT, entered INTEGER, source TEXT, seals TEXT, branch INTEGER);
CREATE INDEX batch_branch ON batch (branch, counter);
CREATE TABLE head (branch INTEGER PRIMARY KEY, device TEXT, batch TEXT, signature TEXT);
CREATE TABLE peer (device TEXT PRIMARY KEY, heads TEXT, seen INTEGER);
CREATE TABLE chunk (id INTEGER PRIMARY KEY, kind TEXT, period INTEGER, upto INTEGER, rows INTEGER);
CREATE INDEX chunk_kind ON chunk (kind, upto);
CREATE TABLE chunk_column (chunk INTEGER, field TEXT, data BLOB, UNIQUE (chunk, field));
CREATE TABLE snapshot (source TEXT, field TEXT, data BLOB, words TEXT, UNIQUE (source, field));
CREATE TABLE stale (id INTEGER PRIMARY KEY);

CREATE TABLE aside (batch INTEGER PRIMARY KEY, why TEXT);
CREATE TABLE hidden (kind TEXT, id INTEGER, PRIMARY KEY (kind, id)) WITHOUT ROWID;
CREATE TABLE holding (component INTEGER, name INTEGER, since REAL, tie INTEGER, PRIMARY KEY (component, name, since)) WITHOUT ROWID;
CREATE TABLE now_components (id INTEGER PRIMARY KEY, "tag" TEXT, "type" TEXT, "service" TEXT, "unit" TEXT, "area" TEXT, "line" TEXT, "stream" TEXT, "pid" TEXT, "location" TEXT, "photo" TEXT, "size_in" REAL, "power_kw" REAL, "access" TEXT, "sequence" REAL, "enrolled" TEXT, "removed" TEXT, "hours" REAL, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_streams (id INTEGER PRIMARY KEY, "stream" TEXT, "toc" REAL, "voc" REAL, "methane" REAL, "benzene" REAL, "detectable" REAL, "carcinogenic" REAL, "in_programme" REAL, "response_factor" REAL, "effective" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_constituents (id INTEGER PRIMARY KEY, "stream" TEXT, "constituent" TEXT, "fraction" REAL, "effective" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_units (id INTEGER PRIMARY KEY, "unit" TEXT, "ogi_frequency" TEXT, "next_shutdown" TEXT, "effective" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_repairs (id INTEGER PRIMARY KEY, "tag" TEXT, "started" REAL, "finished" REAL, "action" TEXT, "work_order" TEXT, "leak_point" TEXT, "delay_until" TEXT, "delay_reason" TEXT, "component" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_downtime (id INTEGER PRIMARY KEY, "unit" TEXT, "start" REAL, "end" REAL, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_factors (id INTEGER PRIMARY KEY, "type" TEXT, "service" TEXT, "kg_h" REAL, "source" TEXT, "sector" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_stocks (id INTEGER PRIMARY KEY, "stock" TEXT, "vapour_mw" REAL, "density_kg_m3" REAL, "crude" REAL, "benzene" REAL, "antoine_a" REAL, "antoine_b" REAL, "antoine_c" REAL, "rvp_psi" REAL, "vapour_pressure_kpa" REAL, "liquid_mw" REAL, "distillation_slope" REAL, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_vapour_pressures (id INTEGER PRIMARY KEY, "stock" TEXT, "t_c" REAL, "vapour_pressure_kpa" REAL, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_mixtures (id INTEGER PRIMARY KEY, "stock" TEXT, "constituent" TEXT, "fraction" REAL, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_weather (id INTEGER PRIMARY KEY, "month" REAL, "t_min_c" REAL, "t_max_c" REAL, "solar_mj_m2_day" REAL, "wind_m_s" REAL, "pressure_kpa" REAL, "year" REAL, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_tanks (id INTEGER PRIMARY KEY, "tank" TEXT, "kind" TEXT, "stock" TEXT, "diameter_m" REAL, "height_m" REAL, "length_m" REAL, "roof_m" REAL, "liquid_m" REAL, "max_liquid_m" REAL, "min_liquid_m" REAL, "throughput_m3" REAL, "absorptance" REAL, "paint" TEXT, "seal" TEXT, "kra" REAL, "krb" REAL, "n" REAL, "deck" TEXT, "seams_m" REAL, "columns" REAL, "column_m" REAL, "shell" TEXT, "vent_kpa" REAL, "vacuum_kpa" REAL, "indoor" REAL, "liquid_c" REAL, "expansion_m3" REAL, "transfers" REAL, "owner" TEXT, "snap" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_movements (id INTEGER PRIMARY KEY, "tank" TEXT, "year" REAL, "throughput_m3" REAL, "month" REAL, "stock" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_fittings (id INTEGER PRIMARY KEY, "tank" TEXT, "fitting" TEXT, "count" REAL, "kfa" REAL, "kfb" REAL, "m" REAL, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_activities (id INTEGER PRIMARY KEY, "source" TEXT, "year" REAL, "quantity" REAL, "case" TEXT, "name" TEXT, "factor" REAL, "reason" TEXT, "stock" TEXT, "benzene" REAL, "filling" TEXT, "recovery" REAL, "liquid_c" REAL, "air_c" REAL, "water_c" REAL, "tbp10_c" REAL, "water_m3" REAL, "density_kg_m3" REAL, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_documents (id INTEGER PRIMARY KEY, "item" TEXT, "reference" TEXT, "role" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_settings (id INTEGER PRIMARY KEY, "name" TEXT, "value" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_rules (id INTEGER PRIMARY KEY, "effective" TEXT, "pack" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_devices (id INTEGER PRIMARY KEY, "device" TEXT, "name" TEXT, "heads" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_routes (id INTEGER PRIMARY KEY, "route" TEXT, "technician" TEXT, "campaign" TEXT, "made" TEXT, "stops" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_signoffs (id INTEGER PRIMARY KEY, "finding" TEXT, "reason" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_mappings (id INTEGER PRIMARY KEY, "name" TEXT, "value" TEXT, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_files (id INTEGER PRIMARY KEY, "file" TEXT, "name" TEXT, "role" TEXT, "time" REAL, "camera" TEXT, "serial" TEXT, "lens" TEXT, "latitude" REAL, "longitude" REAL, "entity" TEXT, conflict INTEGER);
CREATE TABLE now_reports (id INTEGER PRIMARY KEY, "file" TEXT, "name" TEXT, "time" REAL, "first" TEXT, "last" TEXT, "digest" TEXT, "heads" TEXT, "entity" TEXT, conflict INTEGER);

CREATE TABLE rec_components (id INTEGER PRIMARY KEY, "tag" TEXT, "type" TEXT, "service" TEXT, "unit" TEXT, "area" TEXT, "line" TEXT, "stream" TEXT, "pid" TEXT, "location" TEXT, "photo" TEXT, "size_in" REAL, "power_kw" REAL, "access" TEXT, "sequence" REAL, "enrolled" TEXT, "removed" TEXT, "hours" REAL, "entity" TEXT);
CREATE INDEX rec_components_entity ON rec_components (entity);
CREATE UNIQUE INDEX now_components_entity ON now_components (entity);
CREATE INDEX now_components_conflict ON now_components (id) WHERE conflict;

CREATE TABLE rec_streams (id INTEGER PRIMARY KEY, "stream" TEXT, "toc" REAL, "voc" REAL, "methane" REAL, "benzene" REAL, "detectable" REAL, "carcinogenic" REAL, "in_programme" REAL, "response_factor" REAL, "effective" TEXT, "entity" TEXT);
CREATE INDEX rec_streams_entity ON rec_streams (entity);
CREATE UNIQUE INDEX now_streams_entity ON now_streams (entity);
CREATE INDEX now_streams_conflict ON now_streams (id) WHERE conflict;

CREATE TABLE rec_constituents (id INTEGER PRIMARY KEY, "stream" TEXT, "constituent" TEXT, "fraction" REAL, "effective" TEXT, "entity" TEXT);
CREATE INDEX rec_constituents_entity ON rec_constituents (entity);
CREATE UNIQUE INDEX now_constituents_entity ON now_constituents (entity);
CREATE INDEX now_constituents_conflict ON now_constituents (id) WHERE conflict;

CREATE TABLE rec_units (id INTEGER PRIMARY KEY, "unit" TEXT, "ogi_frequency" TEXT, "next_shutdown" TEXT, "effective" TEXT, "entity" TEXT);
CREATE INDEX rec_units_entity ON rec_units (entity);
CREATE UNIQUE INDEX now_units_entity ON now_units (entity);
CREATE INDEX now_units_conflict ON now_units (id) WHERE conflict;

CREATE TABLE rec_readings (id INTEGER PRIMARY KEY, "tag" INTEGER, "time" REAL, "ppm" REAL, "over_range" REAL, "reason" INTEGER, "background" REAL, "sensory" INTEGER, "technician" INTEGER, "instrument" INTEGER, "campaign" INTEGER, "note" INTEGER, "seconds" REAL, "dwell" REAL, "typed" REAL, "route" INTEGER, "nth" REAL);
CREATE INDEX rec_readings_at ON rec_readings ((CAST(time AS INTEGER) >> 23), "tag", time);

CREATE TABLE rec_repairs (id INTEGER PRIMARY KEY, "tag" TEXT, "started" REAL, "finished" REAL, "action" TEXT, "work_order" TEXT, "leak_point" TEXT, "delay_until" TEXT, "delay_reason" TEXT, "component" TEXT, "entity" TEXT);
CREATE INDEX rec_repairs_entity ON rec_repairs (entity);
CREATE UNIQUE INDEX now_repairs_entity ON now_repairs (entity);
CREATE INDEX now_repairs_conflict ON now_repairs (id) WHERE conflict;

CREATE TABLE rec_events (id INTEGER PRIMARY KEY, "tag" INTEGER, "time" REAL, "event" INTEGER, "note" INTEGER, "nth" REAL);
CREATE INDEX rec_events_at ON rec_events ((CAST(time AS INTEGER) >> 23), "tag", time);

CREATE TABLE rec_downtime (id INTEGER PRIMARY KEY, "unit" TEXT, "start" REAL, "end" REAL, "entity" TEXT);
CREATE INDEX rec_downtime_entity ON rec_downtime (entity);
CREATE UNIQUE INDEX now_downtime_entity ON now_downtime (entity);
CREATE INDEX now_downtime_conflict ON now_downtime (id) WHERE conflict;

CREATE TABLE rec_calibrations (id INTEGER PRIMARY KEY, "instrument" INTEGER, "time" REAL, "test" INTEGER, "gas_ppm" REAL, "reading_ppm" REAL, "seconds" REAL, "technician" INTEGER, "cylinder" INTEGER, "cylinder_expiry" INTEGER, "nth" REAL);
CREATE INDEX rec_calibrations_at ON rec_calibrations ((CAST(time AS INTEGER) >> 23), "instrument", time);

CREATE TABLE rec_ogi_checks (id INTEGER PRIMARY KEY, "time" REAL, "camera" INTEGER, "lens" INTEGER, "gas" INTEGER, "purity" REAL, "flow_g_h" REAL, "flow_l_min" REAL, "distance_m" REAL, "seen" REAL, "procedure" REAL, "reference_c" REAL, "reference_kpa" REAL, "media" INTEGER, "technician" INTEGER, "nth" REAL);
CREATE INDEX rec_ogi_checks_at ON rec_ogi_checks ((CAST(time AS INTEGER) >> 23), "camera", time);

CREATE TABLE rec_ogi (id INTEGER PRIMARY KEY, "time" REAL, "camera" INTEGER, "lens" INTEGER, "distance_m" REAL, "distance_ft" REAL, "tag" INTEGER, "leak" REAL, "unit" INTEGER, "area" INTEGER, "media" INTEGER, "technician" INTEGER, "nth" REAL);
CREATE INDEX rec_ogi_at ON rec_ogi ((CAST(time AS INTEGER) >> 23), "tag", time);

CREATE TABLE rec_bagging (id INTEGER PRIMARY KEY, "type" INTEGER, "service" INTEGER, "ppm" REAL, "kg_h" REAL, "time" REAL, "nth" REAL);
CREATE INDEX rec_bagging_at ON rec_bagging ((CAST(time AS INTEGER) >> 23), "type", time);

CREATE TABLE rec_factors (id INTEGER PRIMARY KEY, "type" TEXT, "service" TEXT, "kg_h" REAL, "source" TEXT, "sector" TEXT, "entity" TEXT);
CREATE INDEX rec_factors_entity ON rec_factors (entity);
CREATE UNIQUE INDEX now_factors_entity ON now_factors (entity);
CREATE INDEX now_factors_conflict ON now_factors (id) WHERE conflict;

CREATE TABLE rec_notes (id INTEGER PRIMARY KEY, "tag" INTEGER, "time" REAL, "note" INTEGER, "technician" INTEGER, "nth" REAL);
CREATE INDEX rec_notes_at ON rec_notes ((CAST(time AS INTEGER) >> 23), "tag", time);

CREATE TABLE rec_untagged (id INTEGER PRIMARY KEY, "unit" INTEGER, "time" REAL, "location" INTEGER, "type" INTEGER, "ppm" REAL, "technician" INTEGER, "over_range" REAL, "instrument" INTEGER, "nth" REAL);
CREATE INDEX rec_untagged_at ON rec_untagged ((CAST(time AS INTEGER) >> 23), "unit", time);

CREATE TABLE rec_stocks (id INTEGER PRIMARY KEY, "stock" TEXT, "vapour_mw" REAL, "density_kg_m3" REAL, "crude" REAL, "benzene" REAL, "antoine_a" REAL, "antoine_b" REAL, "antoine_c" REAL, "rvp_psi" REAL, "vapour_pressure_kpa" REAL, "liquid_mw" REAL, "distillation_slope" REAL, "entity" TEXT);
CREATE INDEX rec_stocks_entity ON rec_stocks (entity);
CREATE UNIQUE INDEX now_stocks_entity ON now_stocks (entity);
CREATE INDEX now_stocks_conflict ON now_stocks (id) WHERE conflict;

CREATE TABLE rec_vapour_pressures (id INTEGER PRIMARY KEY, "stock" TEXT, "t_c" REAL, "vapour_pressure_kpa" REAL, "entity" TEXT);
CREATE INDEX rec_vapour_pressures_entity ON rec_vapour_pressures (entity);
CREATE UNIQUE INDEX now_vapour_pressures_entity ON now_vapour_pressures (entity);
CREATE INDEX now_vapour_pressures_conflict ON now_vapour_pressures (id) WHERE conflict;

CREATE TABLE rec_mixtures (id INTEGER PRIMARY KEY, "stock" TEXT, "constituent" TEXT, "fraction" REAL, "entity" TEXT);
CREATE INDEX rec_mixtures_entity ON rec_mixtures (entity);
CREATE UNIQUE INDEX now_mixtures_entity ON now_mixtures (entity);
CREATE INDEX now_mixtures_conflict ON now_mixtures (id) WHERE conflict;

CREATE TABLE rec_weather (id INTEGER PRIMARY KEY, "month" REAL, "t_min_c" REAL, "t_max_c" REAL, "solar_mj_m2_day" REAL, "wind_m_s" REAL, "pressure_kpa" REAL, "year" REAL, "entity" TEXT);
CREATE INDEX rec_weather_entity ON rec_weather (entity);
CREATE UNIQUE INDEX now_weather_entity ON now_weather (entity);
CREATE INDEX now_weather_conflict ON now_weather (id) WHERE conflict;

CREATE TABLE rec_tanks (id INTEGER PRIMARY KEY, "tank" TEXT, "kind" TEXT, "stock" TEXT, "diameter_m" REAL, "height_m" REAL, "length_m" REAL, "roof_m" REAL, "liquid_m" REAL, "max_liquid_m" REAL, "min_liquid_m" REAL, "throughput_m3" REAL, "absorptance" REAL, "paint" TEXT, "seal" TEXT, "kra" REAL, "krb" REAL, "n" REAL, "deck" TEXT, "seams_m" REAL, "columns" REAL, "column_m" REAL, "shell" TEXT, "vent_kpa" REAL, "vacuum_kpa" REAL, "indoor" REAL, "liquid_c" REAL, "expansion_m3" REAL, "transfers" REAL, "owner" TEXT, "snap" TEXT, "entity" TEXT);
CREATE INDEX rec_tanks_entity ON rec_tanks (entity);
CREATE UNIQUE INDEX now_tanks_entity ON now_tanks (entity);
CREATE INDEX now_tanks_conflict ON now_tanks (id) WHERE conflict;

CREATE TABLE rec_movements (id INTEGER PRIMARY KEY, "tank" TEXT, "year" REAL, "throughput_m3" REAL, "month" REAL, "stock" TEXT, "entity" TEXT);
CREATE INDEX rec_movements_entity ON rec_movements (entity);
CREATE UNIQUE INDEX now_movements_entity ON now_movements (entity);
CREATE INDEX now_movements_conflict ON now_movements (id) WHERE conflict;

CREATE TABLE rec_fittings (id INTEGER PRIMARY KEY, "tank" TEXT, "fitting" TEXT, "count" REAL, "kfa" REAL, "kfb" REAL, "m" REAL, "entity" TEXT);
CREATE INDEX rec_fittings_entity ON rec_fittings (entity);
CREATE UNIQUE INDEX now_fittings_entity ON now_fittings (entity);
CREATE INDEX now_fittings_conflict ON now_fittings (id) WHERE conflict;

CREATE TABLE rec_activities (id INTEGER PRIMARY KEY, "source" TEXT, "year" REAL, "quantity" REAL, "case" TEXT, "name" TEXT, "factor" REAL, "reason" TEXT, "stock" TEXT, "benzene" REAL, "filling" TEXT, "recovery" REAL, "liquid_c" REAL, "air_c" REAL, "water_c" REAL, "tbp10_c" REAL, "water_m3" REAL, "density_kg_m3" REAL, "entity" TEXT);
CREATE INDEX rec_activities_entity ON rec_activities (entity);
CREATE UNIQUE INDEX now_activities_entity ON now_activities (entity);
CREATE INDEX now_activities_conflict ON now_activities (id) WHERE conflict;

CREATE TABLE rec_documents (id INTEGER PRIMARY KEY, "item" TEXT, "reference" TEXT, "role" TEXT, "entity" TEXT);
CREATE INDEX rec_documents_entity ON rec_documents (entity);
CREATE UNIQUE INDEX now_documents_entity ON now_documents (entity);
CREATE INDEX now_documents_conflict ON now_documents (id) WHERE conflict;

CREATE TABLE rec_settings (id INTEGER PRIMARY KEY, "name" TEXT, "value" TEXT, "entity" TEXT);
CREATE INDEX rec_settings_entity ON rec_settings (entity);
CREATE UNIQUE INDEX now_settings_entity ON now_settings (entity);
CREATE INDEX now_settings_conflict ON now_settings (id) WHERE conflict;

CREATE TABLE rec_rules (id INTEGER PRIMARY KEY, "effective" TEXT, "pack" TEXT, "entity" TEXT);
CREATE INDEX rec_rules_entity ON rec_rules (entity);
CREATE UNIQUE INDEX now_rules_entity ON now_rules (entity);
CREATE INDEX now_rules_conflict ON now_rules (id) WHERE conflict;

CREATE TABLE rec_devices (id INTEGER PRIMARY KEY, "device" TEXT, "name" TEXT, "heads" TEXT, "entity" TEXT);
CREATE INDEX rec_devices_entity ON rec_devices (entity);
CREATE UNIQUE INDEX now_devices_entity ON now_devices (entity);
CREATE INDEX now_devices_conflict ON now_devices (id) WHERE conflict;

CREATE TABLE rec_routes (id INTEGER PRIMARY KEY, "route" TEXT, "technician" TEXT, "campaign" TEXT, "made" TEXT, "stops" TEXT, "entity" TEXT);
CREATE INDEX rec_routes_entity ON rec_routes (entity);
CREATE UNIQUE INDEX now_routes_entity ON now_routes (entity);
CREATE INDEX now_routes_conflict ON now_routes (id) WHERE conflict;

CREATE TABLE rec_signoffs (id INTEGER PRIMARY KEY, "finding" TEXT, "reason" TEXT, "entity" TEXT);
CREATE INDEX rec_signoffs_entity ON rec_signoffs (entity);
CREATE UNIQUE INDEX now_signoffs_entity ON now_signoffs (entity);
CREATE INDEX now_signoffs_conflict ON now_signoffs (id) WHERE conflict;

CREATE TABLE rec_mappings (id INTEGER PRIMARY KEY, "name" TEXT, "value" TEXT, "entity" TEXT);
CREATE INDEX rec_mappings_entity ON rec_mappings (entity);
CREATE UNIQUE INDEX now_mappings_entity ON now_mappings (entity);
CREATE INDEX now_mappings_conflict ON now_mappings (id) WHERE conflict;

CREATE TABLE rec_files (id INTEGER PRIMARY KEY, "file" TEXT, "name" TEXT, "role" TEXT, "time" REAL, "camera" TEXT, "serial" TEXT, "lens" TEXT, "latitude" REAL, "longitude" REAL, "entity" TEXT);
CREATE INDEX rec_files_entity ON rec_files (entity);
CREATE UNIQUE INDEX now_files_entity ON now_files (entity);
CREATE INDEX now_files_conflict ON now_files (id) WHERE conflict;

CREATE TABLE rec_attachments (id INTEGER PRIMARY KEY, "tag" INTEGER, "time" REAL, "file" INTEGER, "role" INTEGER, "nth" REAL);
CREATE INDEX rec_attachments_at ON rec_attachments ((CAST(time AS INTEGER) >> 23), "tag", time);

CREATE TABLE rec_reports (id INTEGER PRIMARY KEY, "file" TEXT, "name" TEXT, "time" REAL, "first" TEXT, "last" TEXT, "digest" TEXT, "heads" TEXT, "entity" TEXT);
CREATE INDEX rec_reports_entity ON rec_reports (entity);
CREATE UNIQUE INDEX now_reports_entity ON now_reports (entity);
CREATE INDEX now_reports_conflict ON now_reports (id) WHERE conflict;

CREATE TABLE rec_edits (id INTEGER PRIMARY KEY, "kind" TEXT, "entity" TEXT, "subject" TEXT, "time" REAL, "field" TEXT, "value" TEXT, "supersedes" TEXT, "reason" TEXT);

CREATE TRIGGER batch_no_update BEFORE update ON batch BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER batch_no_delete BEFORE delete ON batch BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER name_no_update BEFORE update ON name BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER name_no_delete BEFORE delete ON name BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_components_no_update BEFORE update ON rec_components BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_components_no_delete BEFORE delete ON rec_components BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_streams_no_update BEFORE update ON rec_streams BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_streams_no_delete BEFORE delete ON rec_streams BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_constituents_no_update BEFORE update ON rec_constituents BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_constituents_no_delete BEFORE delete ON rec_constituents BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_units_no_update BEFORE update ON rec_units BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_units_no_delete BEFORE delete ON rec_units BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_readings_no_update BEFORE update ON rec_readings BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_readings_no_delete BEFORE delete ON rec_readings BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_repairs_no_update BEFORE update ON rec_repairs BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_repairs_no_delete BEFORE delete ON rec_repairs BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_events_no_update BEFORE update ON rec_events BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_events_no_delete BEFORE delete ON rec_events BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_downtime_no_update BEFORE update ON rec_downtime BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_downtime_no_delete BEFORE delete ON rec_downtime BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_calibrations_no_update BEFORE update ON rec_calibrations BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_calibrations_no_delete BEFORE delete ON rec_calibrations BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_ogi_checks_no_update BEFORE update ON rec_ogi_checks BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_ogi_checks_no_delete BEFORE delete ON rec_ogi_checks BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_ogi_no_update BEFORE update ON rec_ogi BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_ogi_no_delete BEFORE delete ON rec_ogi BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_bagging_no_update BEFORE update ON rec_bagging BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_bagging_no_delete BEFORE delete ON rec_bagging BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_factors_no_update BEFORE update ON rec_factors BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_factors_no_delete BEFORE delete ON rec_factors BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_notes_no_update BEFORE update ON rec_notes BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_notes_no_delete BEFORE delete ON rec_notes BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_untagged_no_update BEFORE update ON rec_untagged BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_untagged_no_delete BEFORE delete ON rec_untagged BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_stocks_no_update BEFORE update ON rec_stocks BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_stocks_no_delete BEFORE delete ON rec_stocks BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_vapour_pressures_no_update BEFORE update ON rec_vapour_pressures BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_vapour_pressures_no_delete BEFORE delete ON rec_vapour_pressures BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_mixtures_no_update BEFORE update ON rec_mixtures BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_mixtures_no_delete BEFORE delete ON rec_mixtures BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_weather_no_update BEFORE update ON rec_weather BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_weather_no_delete BEFORE delete ON rec_weather BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_tanks_no_update BEFORE update ON rec_tanks BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_tanks_no_delete BEFORE delete ON rec_tanks BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_movements_no_update BEFORE update ON rec_movements BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_movements_no_delete BEFORE delete ON rec_movements BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_fittings_no_update BEFORE update ON rec_fittings BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_fittings_no_delete BEFORE delete ON rec_fittings BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_activities_no_update BEFORE update ON rec_activities BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_activities_no_delete BEFORE delete ON rec_activities BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_documents_no_update BEFORE update ON rec_documents BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_documents_no_delete BEFORE delete ON rec_documents BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_settings_no_update BEFORE update ON rec_settings BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_settings_no_delete BEFORE delete ON rec_settings BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_rules_no_update BEFORE update ON rec_rules BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_rules_no_delete BEFORE delete ON rec_rules BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_devices_no_update BEFORE update ON rec_devices BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_devices_no_delete BEFORE delete ON rec_devices BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_routes_no_update BEFORE update ON rec_routes BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_routes_no_delete BEFORE delete ON rec_routes BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_signoffs_no_update BEFORE update ON rec_signoffs BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_signoffs_no_delete BEFORE delete ON rec_signoffs BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_mappings_no_update BEFORE update ON rec_mappings BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_mappings_no_delete BEFORE delete ON rec_mappings BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_files_no_update BEFORE update ON rec_files BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_files_no_delete BEFORE delete ON rec_files BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_attachments_no_update BEFORE update ON rec_attachments BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_attachments_no_delete BEFORE delete ON rec_attachments BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_reports_no_update BEFORE update ON rec_reports BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_reports_no_delete BEFORE delete ON rec_reports BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_edits_no_update BEFORE update ON rec_edits BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER rec_edits_no_delete BEFORE delete ON rec_edits BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;

CREATE INDEX rec_edits_entity ON rec_edits (kind, entity);
CREATE INDEX rec_edits_time ON rec_edits (kind, time);
CREATE INDEX holding_name ON holding (name);
CREATE INDEX now_components_tag ON now_components (tag);
CREATE INDEX now_repairs_component ON now_repairs (component);

CREATE VIEW "components" AS SELECT r.id, r."tag" AS "tag", r."type" AS "type", r."service" AS "service", r."unit" AS "unit", r."area" AS "area", r."line" AS "line", r."stream" AS "stream", r."pid" AS "pid", r."location" AS "location", r."photo" AS "photo", r."size_in" AS "size_in", r."power_kw" AS "power_kw", r."access" AS "access", r."sequence" AS "sequence", r."enrolled" AS "enrolled", r."removed" AS "removed", r."hours" AS "hours" FROM now_components r;
CREATE VIEW "streams" AS SELECT r.id, r."stream" AS "stream", r."toc" AS "toc", r."voc" AS "voc", r."methane" AS "methane", r."benzene" AS "benzene", r."detectable" AS "detectable", r."carcinogenic" AS "carcinogenic", r."in_programme" AS "in_programme", r."response_factor" AS "response_factor", r."effective" AS "effective" FROM now_streams r;
CREATE VIEW "constituents" AS SELECT r.id, r."stream" AS "stream", r."constituent" AS "constituent", r."fraction" AS "fraction", r."effective" AS "effective" FROM now_constituents r;
CREATE VIEW "units" AS SELECT r.id, r."unit" AS "unit", r."ogi_frequency" AS "ogi_frequency", r."next_shutdown" AS "next_shutdown", r."effective" AS "effective" FROM now_units r;
CREATE VIEW "readings" AS SELECT r.id, (SELECT text FROM name WHERE id = r."tag") AS "tag", datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, r."ppm" AS "ppm", r."over_range" AS "over_range", (SELECT text FROM name WHERE id = r."reason") AS "reason", r."background" AS "background", (SELECT text FROM name WHERE id = r."sensory") AS "sensory", (SELECT text FROM name WHERE id = r."technician") AS "technician", (SELECT text FROM name WHERE id = r."instrument") AS "instrument", (SELECT text FROM name WHERE id = r."campaign") AS "campaign", (SELECT text FROM name WHERE id = r."note") AS "note", r."seconds" AS "seconds", r."dwell" AS "dwell", r."typed" AS "typed", (SELECT text FROM name WHERE id = r."route") AS "route", coalesce((SELECT component FROM holding WHERE name = r.tag AND since <= r.time ORDER BY since DESC, tie DESC), (SELECT component FROM holding WHERE name = r.tag ORDER BY since, tie)) AS component_id FROM rec_readings r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = 'readings' AND id = r.id);
CREATE VIEW "repairs" AS SELECT r.id, r."tag" AS "tag", datetime(CAST(r."started" AS INTEGER), 'unixepoch') AS started_utc, datetime(CAST(r."finished" AS INTEGER), 'unixepoch') AS finished_utc, r."action" AS "action", r."work_order" AS "work_order", r."leak_point" AS "leak_point", r."delay_until" AS "delay_until", r."delay_reason" AS "delay_reason", r."component" AS "component" FROM now_repairs r;
CREATE VIEW "events" AS SELECT r.id, (SELECT text FROM name WHERE id = r."tag") AS "tag", datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, (SELECT text FROM name WHERE id = r."event") AS "event", (SELECT text FROM name WHERE id = r."note") AS "note", coalesce((SELECT component FROM holding WHERE name = r.tag AND since <= r.time ORDER BY since DESC, tie DESC), (SELECT component FROM holding WHERE name = r.tag ORDER BY since, tie)) AS component_id FROM rec_events r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = 'events' AND id = r.id);
CREATE VIEW "downtime" AS SELECT r.id, r."unit" AS "unit", datetime(CAST(r."start" AS INTEGER), 'unixepoch') AS start_utc, datetime(CAST(r."end" AS INTEGER), 'unixepoch') AS end_utc FROM now_downtime r;
CREATE VIEW "calibrations" AS SELECT r.id, (SELECT text FROM name WHERE id = r."instrument") AS "instrument", datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, (SELECT text FROM name WHERE id = r."test") AS "test", r."gas_ppm" AS "gas_ppm", r."reading_ppm" AS "reading_ppm", r."seconds" AS "seconds", (SELECT text FROM name WHERE id = r."technician") AS "technician", (SELECT text FROM name WHERE id = r."cylinder") AS "cylinder", (SELECT text FROM name WHERE id = r."cylinder_expiry") AS "cylinder_expiry" FROM rec_calibrations r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = 'calibrations' AND id = r.id);
CREATE VIEW "ogi_checks" AS SELECT r.id, datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, (SELECT text FROM name WHERE id = r."camera") AS "camera", (SELECT text FROM name WHERE id = r."lens") AS "lens", (SELECT text FROM name WHERE id = r."gas") AS "gas", r."purity" AS "purity", r."flow_g_h" AS "flow_g_h", r."flow_l_min" AS "flow_l_min", r."distance_m" AS "distance_m", r."seen" AS "seen", r."procedure" AS "procedure", r."reference_c" AS "reference_c", r."reference_kpa" AS "reference_kpa", (SELECT text FROM name WHERE id = r."media") AS "media", (SELECT text FROM name WHERE id = r."technician") AS "technician" FROM rec_ogi_checks r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = 'ogi-checks' AND id = r.id);
CREATE VIEW "ogi" AS SELECT r.id, datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, (SELECT text FROM name WHERE id = r."camera") AS "camera", (SELECT text FROM name WHERE id = r."lens") AS "lens", r."distance_m" AS "distance_m", r."distance_ft" AS "distance_ft", (SELECT text FROM name WHERE id = r."tag") AS "tag", r."leak" AS "leak", (SELECT text FROM name WHERE id = r."unit") AS "unit", (SELECT text FROM name WHERE id = r."area") AS "area", (SELECT text FROM name WHERE id = r."media") AS "media", (SELECT text FROM name WHERE id = r."technician") AS "technician", coalesce((SELECT component FROM holding WHERE name = r.tag AND since <= r.time ORDER BY since DESC, tie DESC), (SELECT component FROM holding WHERE name = r.tag ORDER BY since, tie)) AS component_id FROM rec_ogi r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = 'ogi' AND id = r.id);
CREATE VIEW "bagging" AS SELECT r.id, (SELECT text FROM name WHERE id = r."type") AS "type", (SELECT text FROM name WHERE id = r."service") AS "service", r."ppm" AS "ppm", r."kg_h" AS "kg_h", datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc FROM rec_bagging r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = 'bagging' AND id = r.id);
CREATE VIEW "factors" AS SELECT r.id, r."type" AS "type", r."service" AS "service", r."kg_h" AS "kg_h", r."source" AS "source", r."sector" AS "sector" FROM now_factors r;
CREATE VIEW "notes" AS SELECT r.id, (SELECT text FROM name WHERE id = r."tag") AS "tag", datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, (SELECT text FROM name WHERE id = r."note") AS "note", (SELECT text FROM name WHERE id = r."technician") AS "technician", coalesce((SELECT component FROM holding WHERE name = r.tag AND since <= r.time ORDER BY since DESC, tie DESC), (SELECT component FROM holding WHERE name = r.tag ORDER BY since, tie)) AS component_id FROM rec_notes r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = 'notes' AND id = r.id);
CREATE VIEW "untagged" AS SELECT r.id, (SELECT text FROM name WHERE id = r."unit") AS "unit", datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, (SELECT text FROM name WHERE id = r."location") AS "location", (SELECT text FROM name WHERE id = r."type") AS "type", r."ppm" AS "ppm", (SELECT text FROM name WHERE id = r."technician") AS "technician", r."over_range" AS "over_range", (SELECT text FROM name WHERE id = r."instrument") AS "instrument" FROM rec_untagged r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = 'untagged' AND id = r.id);
CREATE VIEW "stocks" AS SELECT r.id, r."stock" AS "stock", r."vapour_mw" AS "vapour_mw", r."density_kg_m3" AS "density_kg_m3", r."crude" AS "crude", r."benzene" AS "benzene", r."antoine_a" AS "antoine_a", r."antoine_b" AS "antoine_b", r."antoine_c" AS "antoine_c", r."rvp_psi" AS "rvp_psi", r."vapour_pressure_kpa" AS "vapour_pressure_kpa", r."liquid_mw" AS "liquid_mw", r."distillation_slope" AS "distillation_slope" FROM now_stocks r;
CREATE VIEW "vapour_pressures" AS SELECT r.id, r."stock" AS "stock", r."t_c" AS "t_c", r."vapour_pressure_kpa" AS "vapour_pressure_kpa" FROM now_vapour_pressures r;
CREATE VIEW "mixtures" AS SELECT r.id, r."stock" AS "stock", r."constituent" AS "constituent", r."fraction" AS "fraction" FROM now_mixtures r;
CREATE VIEW "weather" AS SELECT r.id, r."month" AS "month", r."t_min_c" AS "t_min_c", r."t_max_c" AS "t_max_c", r."solar_mj_m2_day" AS "solar_mj_m2_day", r."wind_m_s" AS "wind_m_s", r."pressure_kpa" AS "pressure_kpa", r."year" AS "year" FROM now_weather r;
CREATE VIEW "tanks" AS SELECT r.id, r."tank" AS "tank", r."kind" AS "kind", r."stock" AS "stock", r."diameter_m" AS "diameter_m", r."height_m" AS "height_m", r."length_m" AS "length_m", r."roof_m" AS "roof_m", r."liquid_m" AS "liquid_m", r."max_liquid_m" AS "max_liquid_m", r."min_liquid_m" AS "min_liquid_m", r."throughput_m3" AS "throughput_m3", r."absorptance" AS "absorptance", r."paint" AS "paint", r."seal" AS "seal", r."kra" AS "kra", r."krb" AS "krb", r."n" AS "n", r."deck" AS "deck", r."seams_m" AS "seams_m", r."columns" AS "columns", r."column_m" AS "column_m", r."shell" AS "shell", r."vent_kpa" AS "vent_kpa", r."vacuum_kpa" AS "vacuum_kpa", r."indoor" AS "indoor", r."liquid_c" AS "liquid_c", r."expansion_m3" AS "expansion_m3", r."transfers" AS "transfers", r."owner" AS "owner", r."snap" AS "snap" FROM now_tanks r;
CREATE VIEW "movements" AS SELECT r.id, r."tank" AS "tank", r."year" AS "year", r."throughput_m3" AS "throughput_m3", r."month" AS "month", r."stock" AS "stock" FROM now_movements r;
CREATE VIEW "fittings" AS SELECT r.id, r."tank" AS "tank", r."fitting" AS "fitting", r."count" AS "count", r."kfa" AS "kfa", r."kfb" AS "kfb", r."m" AS "m" FROM now_fittings r;
CREATE VIEW "activities" AS SELECT r.id, r."source" AS "source", r."year" AS "year", r."quantity" AS "quantity", r."case" AS "case", r."name" AS "name", r."factor" AS "factor", r."reason" AS "reason", r."stock" AS "stock", r."benzene" AS "benzene", r."filling" AS "filling", r."recovery" AS "recovery", r."liquid_c" AS "liquid_c", r."air_c" AS "air_c", r."water_c" AS "water_c", r."tbp10_c" AS "tbp10_c", r."water_m3" AS "water_m3", r."density_kg_m3" AS "density_kg_m3" FROM now_activities r;
CREATE VIEW "documents" AS SELECT r.id, r."item" AS "item", r."reference" AS "reference", r."role" AS "role" FROM now_documents r;
CREATE VIEW "settings" AS SELECT r.id, r."name" AS "name", r."value" AS "value" FROM now_settings r;
CREATE VIEW "rules" AS SELECT r.id, r."effective" AS "effective", r."pack" AS "pack" FROM now_rules r;
CREATE VIEW "devices" AS SELECT r.id, r."device" AS "device", r."name" AS "name", r."heads" AS "heads" FROM now_devices r;
CREATE VIEW "routes" AS SELECT r.id, r."route" AS "route", r."technician" AS "technician", r."campaign" AS "campaign", r."made" AS "made", r."stops" AS "stops" FROM now_routes r;
CREATE VIEW "signoffs" AS SELECT r.id, r."finding" AS "finding", r."reason" AS "reason" FROM now_signoffs r;
CREATE VIEW "mappings" AS SELECT r.id, r."name" AS "name", r."value" AS "value" FROM now_mappings r;
CREATE VIEW "files" AS SELECT r.id, r."file" AS "file", r."name" AS "name", r."role" AS "role", datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, r."camera" AS "camera", r."serial" AS "serial", r."lens" AS "lens", r."latitude" AS "latitude", r."longitude" AS "longitude" FROM now_files r;
CREATE VIEW "attachments" AS SELECT r.id, (SELECT text FROM name WHERE id = r."tag") AS "tag", datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, (SELECT text FROM name WHERE id = r."file") AS "file", (SELECT text FROM name WHERE id = r."role") AS "role", coalesce((SELECT component FROM holding WHERE name = r.tag AND since <= r.time ORDER BY since DESC, tie DESC), (SELECT component FROM holding WHERE name = r.tag ORDER BY since, tie)) AS component_id FROM rec_attachments r WHERE NOT EXISTS (SELECT 1 FROM hidden WHERE kind = 'attachments' AND id = r.id);
CREATE VIEW "reports" AS SELECT r.id, r."file" AS "file", r."name" AS "name", datetime(CAST(r."time" AS INTEGER), 'unixepoch') AS time_utc, r."first" AS "first", r."last" AS "last", r."digest" AS "digest", r."heads" AS "heads" FROM now_reports r;
