export const isFormatSetting = (name: string): boolean =>
  /^((input_|output_)?format_|date_time_|bool_|engine_file_|s3_|http_)/.test(name);
