const DICTIONARY_FUNCTION =
  /^dict(Has|IsIn|Get(OrNull|Keys|Hierarchy|Children|Descendants|(U?Int(8|16|32|64)|Float(32|64)|Date|DateTime|UUID|IPv[46]|String)?(OrDefault)?))$/;

export const isDictionaryFunction = (name: string): boolean => DICTIONARY_FUNCTION.test(name);
