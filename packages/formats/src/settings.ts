import { MergeTreeError } from '@mt/bytes';
import type { FormatOptions } from './format.js';

const defaults = {
  input_format_skip_unknown_fields: true,
  type_json_skip_duplicated_paths: false,
  type_json_skip_invalid_typed_paths: false,
  type_json_use_partial_match_to_skip_paths_by_regexp: true,
  input_format_try_infer_dates: true,
  input_format_try_infer_datetimes: true,
  input_format_try_infer_datetimes_only_datetime64: false,
  input_format_json_infer_array_of_dynamic_from_array_of_different_types: true,
  input_format_json_infer_incomplete_types_as_strings: true,
  schema_inference_make_json_columns_nullable: false,
  input_format_binary_read_json_as_string: false,
  input_format_parquet_enable_json_parsing: true,
  output_format_binary_write_json_as_string: false,
  output_format_native_write_json_as_string: false,
  output_format_native_use_flattened_dynamic_and_json_serialization: false,
  input_format_null_as_default: true,
  input_format_with_names_use_header: true,
  input_format_with_types_use_header: true,
  input_format_allow_errors_num: 0,
  input_format_allow_errors_ratio: 0,
  input_format_date_order: 'auto',
  input_format_decimal_separator: 'auto',
  input_format_max_rows_to_read_for_schema_inference: 0,
  input_format_max_bytes_to_read_for_schema_inference: 2 ** 27,
  schema_inference_make_columns_nullable: '3',
  date_time_output_format: 'simple',
  input_format_json_compact_allow_variable_number_of_columns: false,
  input_format_import_nested_json: false,
  date_time_input_format: 'best_effort',
  input_format_json_read_numbers_as_strings: true,
  input_format_json_read_bools_as_strings: true,
  input_format_json_read_bools_as_numbers: true,
  input_format_json_read_objects_as_strings: true,
  input_format_json_read_arrays_as_strings: true,
  input_format_json_empty_as_default: false,
  input_format_json_ignore_unknown_keys_in_named_tuple: true,
  input_format_avro_allow_missing_fields: false,
  output_format_avro_codec: '',
  output_format_json_validate_utf8: false,
  output_format_parquet_string_as_string: true,
  output_format_parquet_datetime_as_uint32: false,
  output_format_parquet_date_as_uint16: false,
  format_custom_escaping_rule: 'Escaped',
  format_custom_field_delimiter: '\t',
  format_custom_row_before_delimiter: '',
  format_custom_row_after_delimiter: '\n',
  format_custom_row_between_delimiter: '',
  format_custom_result_before_delimiter: '',
  format_custom_result_after_delimiter: '',
  format_csv_allow_double_quotes: true,
  format_csv_delimiter: ',',
  format_csv_null_representation: '\\N',
  input_format_csv_detect_header: true,
  input_format_csv_empty_as_default: true,
  input_format_csv_trim_whitespaces: true,
  input_format_csv_skip_first_lines: 0,
  input_format_csv_allow_variable_number_of_columns: false,
  output_format_csv_crlf_end_of_line: false,
  output_format_csv_escape_formulas: false,
  format_tsv_null_representation: '\\N',
  input_format_tsv_detect_header: true,
  input_format_tsv_empty_as_default: false,
  input_format_tsv_skip_first_lines: 0,
  input_format_tsv_allow_variable_number_of_columns: false,
  output_format_tsv_crlf_end_of_line: false,
  output_format_json_quote_64bit_integers: false,
  output_format_json_quote_64bit_floats: false,
  output_format_json_quote_decimals: false,
  output_format_json_quote_denormals: false,
  output_format_json_escape_forward_slashes: true,
  output_format_json_named_tuples_as_objects: true,
  output_format_json_array_of_rows: false,
  output_format_write_statistics: true,
  output_format_markdown_escape_special_characters: false,
  output_format_parquet_row_group_size: 131_072,
  output_format_parquet_compression_method: 'zstd',
  output_format_pretty_max_rows: 1000,
  output_format_pretty_max_value_width: 10000,
  output_format_pretty_max_column_pad_width: 250,
  output_format_pretty_row_numbers: true,
  output_format_pretty_color: 'auto',
  output_format_pretty_max_column_name_width_cut_to: 24,
  output_format_pretty_max_column_name_width_min_chars_to_cut: 4,
  output_format_pretty_display_footer_column_names: true,
  output_format_pretty_display_footer_column_names_min_rows: 50,
  output_format_pretty_single_large_number_tip_threshold: 1_000_000,
  output_format_pretty_fallback_to_vertical: true,
  output_format_pretty_fallback_to_vertical_max_rows_per_chunk: 10,
  output_format_pretty_fallback_to_vertical_min_columns: 5,
  output_format_pretty_fallback_to_vertical_min_table_width: 250,
};

export type Settings = Readonly<typeof defaults>;

/** The settings that the built-in formats honour, with their defaults. */
export const FORMAT_SETTINGS: Settings = Object.freeze(defaults);

type SettingValue = Settings[keyof Settings];

const CHOICES: Readonly<Record<string, readonly string[]>> = {
  format_custom_escaping_rule: ['Escaped', 'Quoted', 'CSV', 'JSON', 'Raw'],
  date_time_input_format: ['basic', 'best_effort', 'best_effort_us'],
  output_format_avro_codec: ['', 'null', 'snappy', 'zstd'],
  input_format_date_order: ['auto', 'DMY', 'MDY', 'YMD'],
  schema_inference_make_columns_nullable: ['0', '1', '2', 'auto', '3'],
  date_time_output_format: ['simple', 'iso', 'unix_timestamp'],
  output_format_pretty_color: ['auto', '0'],
  input_format_decimal_separator: ['auto', '.', ','],
  output_format_parquet_compression_method: ['snappy', 'zstd', 'lz4', 'none'],
};

function checkedChoice(name: string, text: string): string {
  const choice = CHOICES[name] ? CHOICES[name].find((each) => each.toLowerCase() === text.toLowerCase()) : text;
  if (choice !== undefined) return choice;
  const expected = CHOICES[name].map((each) => `'${each}'`).join(', ');
  throw new MergeTreeError('BAD_ARGUMENTS', `The setting ${name} must be one of ${expected}, found '${text}'`);
}

function coerce(name: string, value: SettingValue, like: SettingValue): SettingValue {
  const text = String(value);
  if (typeof like === 'string') return checkedChoice(name, text);
  if (typeof like === 'number' && value !== '' && Number(value) >= 0) return Number(text);
  if (typeof like === 'boolean' && /^(\d+|true|false)$/i.test(text)) return !/^(0+|false)$/i.test(text);
  const expected = typeof like === 'number' ? 'a number from 0 up' : '0 or 1';
  throw new MergeTreeError('BAD_ARGUMENTS', `The setting ${name} must be ${expected}, found '${text}'`);
}

/** Every format setting, as given or by default. The options may hold other settings too. */
export function settingsOf({ settings = {} }: FormatOptions): Settings {
  const all: Record<string, SettingValue> = { ...defaults };
  for (const name in all) {
    const given = settings[name] ?? all[name];
    if (given !== all[name]) all[name] = coerce(name, given, all[name]);
  }
  return all as Settings;
}

export function csvDelimiter({ format_csv_delimiter: delimiter }: Settings): string {
  if (delimiter.length === 1 && delimiter < '\x80' && !'"\r\n'.includes(delimiter)) return delimiter;
  const expected = 'one ASCII character other than a double quote or a line break';
  throw new MergeTreeError('BAD_ARGUMENTS', `format_csv_delimiter must be ${expected}, found '${delimiter}'`);
}

export type Nullability = 'never' | 'always' | 'asSeen';

/** Which inferred columns are Nullable. It is `undefined` where the reader is to choose. */
export function chosenNullability(settings: Settings): Nullability | undefined {
  const modes: Readonly<Record<string, Nullability>> = { 0: 'never', 1: 'always', 2: 'asSeen', auto: 'asSeen' };
  return modes[settings.schema_inference_make_columns_nullable];
}
