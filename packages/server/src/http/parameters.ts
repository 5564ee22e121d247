export function isOn(parameters: URLSearchParams, name: string): boolean {
  return /^(1|true)$/i.test(parameters.get(name) ?? '');
}
