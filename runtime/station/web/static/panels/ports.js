// Finding one's way in a block's description.

export const inputOf = (block, port) => block.inputs.find((each) => each.port === port);
export const signalOf = (block, port) =>
  [...block.outputs, ...block.settings].find((each) => each.port === port).signal;
export const parameterOf = (block, port) => block.parameters.find((each) => each.port === port).value;
export const blockTitle = (block) => block.description || block.name;
